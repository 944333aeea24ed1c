# The kernel stands alone: `cmake -S cpp -B build/kernel` needs no Python.
cmake_minimum_required(VERSION 3.20...4.0)
project(plumewave_kernel LANGUAGES CXX)

option(PLUMEWAVE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(PLUMEWAVE_PORTABLE "Build only the step that processors other than x86-64 get" OFF)

add_library(plumewave_options INTERFACE)
target_compile_features(plumewave_options INTERFACE cxx_std_17)
target_include_directories(plumewave_options INTERFACE include .)
if(MSVC)
  target_compile_options(plumewave_options INTERFACE /W3 /utf-8)
else()
  target_compile_options(plumewave_options INTERFACE -Wall -Wextra -Wshadow -Wno-missing-field-initializers -fno-math-errno)
endif()
if(PLUMEWAVE_SANITIZE)
  set(sanitize -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(plumewave_options INTERFACE ${sanitize})
  target_link_options(plumewave_options INTERFACE ${sanitize})
  # These checks would keep every temporary vector in memory, and take minutes to compile. The
  # address sanitizer still checks each access to an array.
  set_property(
    SOURCE paper/step.cpp column/transport.cpp
    PROPERTY COMPILE_OPTIONS -fno-sanitize-address-use-after-scope
             -fno-sanitize=null,alignment,object-size,pointer-overflow)
endif()

set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

add_library(
  plumewave_kernel STATIC
  column/balance.cpp
  column/cells.cpp
  column/climber.cpp
  column/heights.cpp
  column/inlet.cpp
  column/integrator.cpp
  column/leap.cpp
  column/ledger.cpp
  column/marches.cpp
  column/near_field.cpp
  column/observer.cpp
  column/plume.cpp
  column/spacing.cpp
  column/steady.cpp
  column/stepper.cpp
  column/track.cpp
  column/trials.cpp
  room/coupling.cpp
  room/detectors.cpp
  room/diffusion.cpp
  room/inflow.cpp
  room/lining.cpp
  room/smoke.cpp
  room/stack.cpp
  room/tenability.cpp
  room/vents.cpp
  paper/solver.cpp
  step/instruction_sets.cpp)
target_link_libraries(plumewave_kernel PUBLIC plumewave_options)

# The steps are compiled once per instruction set, each into a namespace of its own.
function(add_step name)
  add_library(step_${name} OBJECT paper/step.cpp column/transport.cpp)
  target_link_libraries(step_${name} PRIVATE plumewave_options)
  target_compile_definitions(step_${name} PRIVATE PLUMEWAVE_ISA=${name})
  target_compile_options(step_${name} PRIVATE ${ARGN})
  target_sources(plumewave_kernel PRIVATE $<TARGET_OBJECTS:step_${name}>)
endfunction()

# Ask the compiler, not the host: a macOS wheel may be built for the other processor.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles(
  "#if !defined(__x86_64__) && !defined(_M_X64)\n#error\n#endif\nint main() {}" PLUMEWAVE_IS_X86)

add_step(baseline)
if(PLUMEWAVE_IS_X86 AND NOT PLUMEWAVE_PORTABLE)
  target_compile_definitions(plumewave_options INTERFACE PLUMEWAVE_X86)
  if(MSVC)
    add_step(avx2 /arch:AVX2)
    add_step(avx512 /arch:AVX512)
  else()
    add_step(avx2 -mavx2 -mfma -ffp-contract=fast)
    add_step(avx512 -mavx512f -mavx512dq -mfma -ffp-contract=fast)
    if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
      # With 32 registers it pays to interleave the three variables' chains of operations.
      target_compile_options(step_avx512 PRIVATE -fschedule-insns -fsched-pressure)
      # GCC 12 warns of the placeholder operands in its own AVX-512 header.
      target_compile_options(step_avx512 PRIVATE -Wno-maybe-uninitialized -Wno-uninitialized)
    endif()
  endif()
endif()

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  enable_testing()
  foreach(name paper column room)
    add_executable(${name}_test tests/${name}_test.cpp)
    target_link_libraries(${name}_test PRIVATE plumewave_kernel)
    add_test(NAME ${name} COMMAND ${name}_test)
  endforeach()
endif()
