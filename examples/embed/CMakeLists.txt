# A project of its own, which finds an installed engine. See docs/install.md.
cmake_minimum_required(VERSION 3.25)
project(seats LANGUAGES CXX)

find_package(arbiterd 0.1 CONFIG REQUIRED)

add_executable(seats seats.cpp)
target_link_libraries(seats PRIVATE arbiterd::kappa)
