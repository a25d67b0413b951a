#include "tests/fuzz/seeds.h"

#include <set>

#include "tests/support/test_data.h"

namespace arbiter::fuzz {

Inputs files_in(std::initializer_list<std::string_view> folders, std::string_view extension) {
  std::set<std::filesystem::path> paths;
  for (const std::string_view folder : folders) {
    for (const auto& file :
         std::filesystem::recursive_directory_iterator(testing::project_path(folder))) {
      if (file.path().extension() == extension) paths.insert(file.path());
    }
  }
  Inputs contents;
  for (const std::filesystem::path& path : paths) contents.push_back(testing::read_file(path));
  return contents;
}

Inputs pieces_of(const Inputs& texts, std::string_view open, std::string_view close) {
  Inputs pieces;
  for (const std::string& text : texts) {
    for (size_t at = 0; (at = text.find(open, at)) != std::string::npos;) {
      const size_t start = at + open.size();
      at = text.find(close, start);
      if (at != start) pieces.push_back(text.substr(start, at - start));
    }
  }
  return pieces;
}

Inputs blocks_in_docs(std::string_view language) {
  return pieces_of(files_in({"docs"}, ".md"), "```" + std::string(language) + "\n", "```");
}

Inputs joined(std::initializer_list<Inputs> lists) {
  Inputs all;
  for (const Inputs& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

}  // namespace arbiter::fuzz
