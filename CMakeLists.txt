# SPDX-License-Identifier: GPL-2.0-or-later
# For Kamailio's own CMake build (6.0 and later), as src/modules/emergency_ims.

if(NOT DEFINED module_name)
  message(FATAL_ERROR "Outside Kamailio's src/modules, build with make.")
endif()

file(GLOB KAMAILIO_SIDE_SOURCES *.c roles/*/*.c glue/*.c glue/*/*.c)
file(GLOB PURE_SOURCES base/*.c location/*.c routing/*.c sip/*.c tables/*.c)
add_library(${module_name} SHARED ${KAMAILIO_SIDE_SOURCES} ${PURE_SOURCES})

# The pure code does without those of Kamailio's macros that are common words.
set_property(SOURCE ${PURE_SOURCES} PROPERTY COMPILE_OPTIONS -UARCH -UCOMPILER -UNAME -UOS -UVERSION)

find_package(PkgConfig REQUIRED)
pkg_check_modules(EMERGENCY_IMS REQUIRED IMPORTED_TARGET libxml-2.0 jansson libcurl libcares)
find_library(UNISTRING_LIBRARY unistring REQUIRED)

target_compile_definitions(${module_name} PRIVATE _GNU_SOURCE)
target_compile_options(${module_name} PRIVATE -O2)
target_link_libraries(${module_name} PRIVATE PkgConfig::EMERGENCY_IMS ${UNISTRING_LIBRARY} m)
target_link_options(
  ${module_name} PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/mk/exports.map"
)
