# For find_package(arbiterd). It gives arbiterd::engine, and a target for each of its folders, such
# as arbiterd::kappa.
include(${CMAKE_CURRENT_LIST_DIR}/engine_dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/arbiterd-targets.cmake)
