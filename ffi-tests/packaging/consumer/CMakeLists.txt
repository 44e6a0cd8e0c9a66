# A user's project. It fetches socbs if given SOCBS_URL, and otherwise finds it installed.
cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES CXX)

if(SOCBS_URL)
  include(FetchContent)
  FetchContent_Declare(socbs GIT_REPOSITORY "${SOCBS_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(socbs)
else()
  find_package(socbs 0.1 REQUIRED)
endif()

add_executable(warehouse warehouse.cpp)
target_compile_features(warehouse PRIVATE cxx_std_17)
target_link_libraries(warehouse PRIVATE socbs::socbs)
