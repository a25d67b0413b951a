# What `cmake --install` installs: the component `programs`, of which the .deb is made, and the
# component `engine`, for projects that embed it.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

function(arbiterd_install_programs)
  set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME programs)
  install(TARGETS arbiterd arbiter arbiter-fork)
  install(FILES $<TARGET_FILE_DIR:arbiter>/koto_compile $<TARGET_FILE_DIR:arbiter>/koto_lint
    TYPE BIN)

  set(manual ${PROJECT_BINARY_DIR}/manual)
  file(GLOB generator ${PROJECT_SOURCE_DIR}/packaging/manual/*.py)
  add_custom_command(OUTPUT ${manual}/written
    COMMAND python3 -B ${PROJECT_SOURCE_DIR}/packaging/manual/generate.py
            $<TARGET_FILE_DIR:arbiter> ${PROJECT_VERSION} ${manual}
    COMMAND ${CMAKE_COMMAND} -E touch ${manual}/written
    DEPENDS arbiterd arbiter ${generator}
    COMMENT "Writing the man pages and the shell completion")
  add_custom_target(manual ALL DEPENDS ${manual}/written)
  install(DIRECTORY ${manual}/share/ TYPE DATA)

  install(FILES README.md TYPE DOC)
  install(DIRECTORY docs TYPE DOC)
  foreach(folder clients config deploy examples proto)
    install(DIRECTORY ${folder} DESTINATION ${CMAKE_INSTALL_DATADIR}/arbiterd USE_SOURCE_PERMISSIONS
      REGEX "/(__pycache__|proto/etcd|proto/CMakeLists.txt|examples/cluster.sh)$" EXCLUDE)
    # So that the links in the docs lead there.
    file(MAKE_DIRECTORY ${manual}/links)
    file(CREATE_LINK ../../arbiterd/${folder} ${manual}/links/${folder} SYMBOLIC)
    install(FILES ${manual}/links/${folder} TYPE DOC)
  endforeach()
endfunction()

function(arbiterd_install_engine)
  set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME engine)
  set(headers ${CMAKE_INSTALL_INCLUDEDIR}/arbiterd)
  set(package ${CMAKE_INSTALL_LIBDIR}/cmake/arbiterd)

  get_directory_property(folders BUILDSYSTEM_TARGETS)
  list(FILTER folders INCLUDE REGEX "^arbiterd_engine_")
  foreach(target IN LISTS folders)
    string(REPLACE arbiterd_engine_ "" name ${target})
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
    target_compile_features(${target} INTERFACE $<INSTALL_INTERFACE:cxx_std_20>)
  endforeach()
  add_library(engine INTERFACE)
  target_link_libraries(engine INTERFACE ${folders})

  install(TARGETS engine ${folders} EXPORT arbiterd-targets INCLUDES DESTINATION ${headers})
  install(DIRECTORY engine DESTINATION ${headers} FILES_MATCHING PATTERN *.h)
  install(EXPORT arbiterd-targets NAMESPACE arbiterd:: DESTINATION ${package})
  write_basic_package_version_file(arbiterd-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES cmake/arbiterd-config.cmake cmake/engine_dependencies.cmake
    ${PROJECT_BINARY_DIR}/arbiterd-config-version.cmake DESTINATION ${package})
endfunction()

if(NOT ARBITERD_ENGINE_ONLY)
  arbiterd_install_programs()
endif()
arbiterd_install_engine()
