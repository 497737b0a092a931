find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(PostgreSQL REQUIRED)
find_package(SQLite3 REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

zetaopt_library(zetaopt_access
  SOURCES access/access_control.cc access/address.cc
  PUBLIC_DEPS absl::statusor
  DEPS absl::strings OpenSSL::Crypto)

zetaopt_library(zetaopt_store
  SOURCES
    base/cgroup.cc
    base/checksum.cc
    base/file.cc
    base/log.cc
    base/process.cc
    store/backup.cc
    store/blob_log.cc
    store/connection_pool.cc
    store/folder_lock.cc
    store/migration.cc
    store/postgres_connection.cc
    store/postgres_store.cc
    store/spare_room.cc
    store/sql_store.cc
    store/sqlite_connection.cc
    store/sqlite_store.cc
  PUBLIC_DEPS absl::statusor
  DEPS absl::strings absl::time nlohmann_json::nlohmann_json PkgConfig::xxhash
    PostgreSQL::PostgreSQL SQLite::SQLite3 Threads::Threads)

set(stored ${CMAKE_CURRENT_BINARY_DIR}/generated/stored.pb)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/generated)
add_custom_command(OUTPUT ${stored}.cc ${stored}.h
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR}/sessions -I ${PROJECT_SOURCE_DIR}/proto
    --cpp_out=generated stored.proto
  DEPENDS sessions/stored.proto
  VERBATIM)
add_custom_target(zetaopt_stored_sources DEPENDS ${stored}.cc ${stored}.h)
add_dependencies(zetaopt_generated_sources zetaopt_stored_sources)
set_source_files_properties(${stored}.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

zetaopt_library(zetaopt_sessions
  SOURCES
    sessions/conversation.cc
    sessions/directory.cc
    sessions/footprint.cc
    sessions/lifecycle.cc
    sessions/live_session.cc
    sessions/memory_budget.cc
    sessions/queries.cc
    sessions/resumption.cc
    sessions/revision.cc
    sessions/same_problem.cc
    sessions/service_parts.cc
    sessions/session_cache.cc
    sessions/step_control.cc
    sessions/stored_session.cc
    ${stored}.cc
  PUBLIC_DEPS zetaopt_access zetaopt_metrics zetaopt_store zetaopt_wire
  DEPS zetaopt_core absl::str_format absl::time)
target_include_directories(zetaopt_sessions SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR}/generated)
add_dependencies(zetaopt_sessions zetaopt_stored_sources)

zetaopt_add_parts(metrics web)

zetaopt_program(zetaopt-server
  SOURCES
    main/flags.cc
    main/host.cc
    main/main.cc
    main/secrets.cc
    rpc/calls.cc
    rpc/optimizer_service.cc
    rpc/rpc_server.cc
  DEPS zetaopt_sessions zetaopt_web absl::str_format absl::time CLI11::CLI11 gRPC::grpc++_reflection)
target_compile_definitions(zetaopt-server PRIVATE ZETAOPT_VERSION="${PROJECT_VERSION}")
