# arbiterd_folder(PATH [USES folder...] [PUBLIC lib...] [PRIVATE lib...] [PROGRAM name])
#
# Makes the library arbiterd_<path> from the folder's sources. With PROGRAM, the folder's main.cpp
# becomes that program. The build fails when a file includes a folder outside the reach of USES.
function(arbiterd_folder path)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "PROGRAM" "USES;PUBLIC;PRIVATE")
  string(REPLACE "/" "_" target "arbiterd_${path}")
  set(directory ${PROJECT_SOURCE_DIR}/${path})
  file(GLOB files CONFIGURE_DEPENDS ${directory}/*.cpp ${directory}/*.h)

  set(reach ${path})
  set(used_targets "")
  foreach(folder IN LISTS arg_USES)
    string(REPLACE "/" "_" used "arbiterd_${folder}")
    get_target_property(used_reach ${used} ARBITERD_REACH)
    list(APPEND reach ${used_reach})
    list(APPEND used_targets ${used})
  endforeach()
  list(REMOVE_DUPLICATES reach)

  set(checker ${PROJECT_SOURCE_DIR}/cmake/check_includes.cmake)
  set(stamp ${PROJECT_BINARY_DIR}/${target}.includes)
  list(JOIN reach "," reach_argument)
  add_custom_command(OUTPUT ${stamp}
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DFOLDER=${path}
            -DREACH=${reach_argument} -P ${checker}
    COMMAND ${CMAKE_COMMAND} -E touch ${stamp}
    DEPENDS ${files} ${checker}
    COMMENT "Checking the includes of ${path}")

  set(sources ${files})
  list(REMOVE_ITEM sources ${directory}/main.cpp)
  add_library(${target} STATIC ${sources} ${stamp})
  set_target_properties(${target} PROPERTIES ARBITERD_REACH "${reach}" LINKER_LANGUAGE CXX)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(${target}
    PUBLIC ${used_targets} ${arg_PUBLIC}
    PRIVATE ${arg_PRIVATE} $<BUILD_INTERFACE:arbiterd_warnings>)

  if(arg_PROGRAM)
    add_executable(${arg_PROGRAM} ${directory}/main.cpp)
    target_compile_definitions(${arg_PROGRAM} PRIVATE ARBITERD_VERSION="${PROJECT_VERSION}")
    target_link_libraries(${arg_PROGRAM} PRIVATE ${target} ${arg_PRIVATE} arbiterd_warnings)
  endif()
endfunction()
