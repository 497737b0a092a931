#ifndef ZETAOPT_CLIENT_COUPLERS_COMMON_SCRIPTS_H_
#define ZETAOPT_CLIENT_COUPLERS_COMMON_SCRIPTS_H_

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace zetaopt::couplers {

// Whether its extension is that of a scripting language.
bool IsScriptName(const std::filesystem::path& path);

// The scripts and programs that a command line names by a path: one that is absolute, starts from
// the study's folder or from a `cd`, or has "~" or environment variables in it. Each comes under
// the word that names it, less its quotes. The system's own programs, as in /usr/bin, are left out,
// and so are data files, which the command might write to.
std::map<std::string, std::filesystem::path> FindScripts(std::string_view line,
                                                         const std::filesystem::path& study_folder);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_COMMON_SCRIPTS_H_
