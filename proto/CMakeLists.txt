# arbiterd_proto_library(TARGET FILE): the C++ messages and stubs of one .proto file, which is
# named relative to the calling directory.
function(arbiterd_proto_library target file)
  string(REGEX REPLACE "\\.proto$" "" stem ${CMAKE_CURRENT_BINARY_DIR}/${file})
  set(generated ${stem}.pb.cc ${stem}.pb.h ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
  add_custom_command(OUTPUT ${generated}
    COMMAND ${PROTOC} -I${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=. --grpc_out=.
            --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN} ${file}
    DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  add_library(${target} STATIC ${generated})
  target_include_directories(${target} SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${target} PUBLIC PkgConfig::grpc Threads::Threads)
endfunction()

arbiterd_proto_library(arbiterd_proto arbiter/v1/arbiter.proto)
arbiterd_proto_library(arbiterd_peer_proto arbiter/v1/peer.proto)
arbiterd_proto_library(arbiterd_etcd_proto etcd/kv.proto)
arbiterd_proto_library(arbiterd_health_proto grpc/health/v1/health.proto)
