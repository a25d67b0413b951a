arbiterd_folder(daemon/page USES daemon/http daemon/rpc PRIVATE arbiterd_proto)

set(embedder ${PROJECT_SOURCE_DIR}/cmake/embed_page.cmake)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/page_assets.inc)
file(GLOB web CONFIGURE_DEPENDS web/*)
add_custom_command(OUTPUT ${embedded}
  COMMAND ${CMAKE_COMMAND} -DWEB=${CMAKE_CURRENT_SOURCE_DIR}/web -DOUTPUT=${embedded} -P ${embedder}
  DEPENDS ${web} ${embedder}
  COMMENT "Embedding the page")
target_sources(arbiterd_daemon_page PRIVATE ${embedded})
target_include_directories(arbiterd_daemon_page PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
# So that an edit of the page compiles nothing else.
set_source_files_properties(assets.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
