# Writes OUTPUT: an initialiser of daemon/page/assets.h's Asset for each file in the folder WEB.
cmake_minimum_required(VERSION 3.25)

set(type.css "text/css; charset=utf-8")
set(type.html "text/html; charset=utf-8")
set(type.js "text/javascript; charset=utf-8")
set(type.svg "image/svg+xml")

file(GLOB names RELATIVE ${WEB} ${WEB}/*.css ${WEB}/*.html ${WEB}/*.js ${WEB}/*.svg)
file(WRITE ${OUTPUT} "")
foreach(name IN LISTS names)
  cmake_path(GET name EXTENSION LAST_ONLY extension)
  file(READ ${WEB}/${name} text)
  file(APPEND ${OUTPUT} "Asset{\"${name}\", \"${type${extension}}\", R\"asset(${text})asset\"},\n")
endforeach()
