# zetaopt_proto: the code that protoc generates, included as "zetaopt/v1/NAME.pb.h".
file(GLOB protos CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/zetaopt/v1/*.proto)
set(out ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(generated ${out}/zetaopt/v1/service.grpc.pb.cc ${out}/zetaopt/v1/service.grpc.pb.h)
foreach(proto IN LISTS protos)
  cmake_path(GET proto STEM stem)
  list(APPEND generated ${out}/zetaopt/v1/${stem}.pb.cc ${out}/zetaopt/v1/${stem}.pb.h)
endforeach()
file(MAKE_DIRECTORY ${out})
add_custom_command(
  OUTPUT ${generated}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${out} ${protos}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --grpc_out=${out}
    --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
    ${CMAKE_CURRENT_SOURCE_DIR}/zetaopt/v1/service.proto
  DEPENDS ${protos}
  COMMENT "Generating the API's C++ code"
  VERBATIM)
add_custom_target(zetaopt_proto_sources DEPENDS ${generated})
add_dependencies(zetaopt_generated_sources zetaopt_proto_sources)

add_library(zetaopt_proto STATIC ${generated})
add_dependencies(zetaopt_proto zetaopt_proto_sources)
# The generated files repeat file-local names.
set_target_properties(zetaopt_proto PROPERTIES UNITY_BUILD OFF)
target_include_directories(zetaopt_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
target_link_libraries(zetaopt_proto PUBLIC gRPC::grpc++ protobuf::libprotobuf)

# zetaopt_wire: the codec between the plain structs and those messages.
zetaopt_library(zetaopt_wire
  SOURCES wire/codec.cc wire/csv.cc wire/incoming.cc wire/messages.cc wire/outgoing.cc wire/text.cc
  PUBLIC_DEPS zetaopt_proto zetaopt_types absl::status absl::statusor absl::strings)
