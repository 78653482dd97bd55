#include "base/prm_reader.h"

#include "base/catalog.h"
#include "base/text_file.h"

#include <fmt/core.h>

#include <map>

namespace ashlar {
namespace {

constexpr std::uintmax_t max_prm_bytes = 16U << 20U;
constexpr int max_prm_files = 100;

struct PrmLine {
  std::string text;
  bool continues = false;
};

/// Drops the comment. Backslashes are plain text unless they stand before `#` or end the line: there each
/// pair is one backslash, and one left over makes the `#` text or continues the line.
PrmLine unescape(std::string_view raw) {
  PrmLine line;
  std::size_t backslashes = 0;
  const auto halve_backslashes = [&] {
    line.text.resize(line.text.size() - (backslashes + 1) / 2);
    return backslashes % 2 == 1;
  };
  for (const char c : raw) {
    if (c == '#' && backslashes % 2 == 0)
      break;
    if (c == '#')
      halve_backslashes();
    line.text += c;
    backslashes = c == '\\' ? backslashes + 1 : 0;
  }
  line.text = std::string(strings::trimmed(line.text));
  backslashes = line.text.size() - (line.text.find_last_not_of('\\') + 1);
  line.continues = halve_backslashes();
  return line;
}

struct PrmStatement {
  std::string text;
  std::size_t line; ///< where it starts
};

std::vector<PrmStatement> statements_of(const std::filesystem::path& file) {
  // No-break spaces come along when text is pasted from a page.
  const std::string text = strings::replaced(read_text_file(file, max_prm_bytes), "\u00A0", " ");
  std::vector<PrmStatement> statements;
  std::size_t number = 0;
  bool continued = false;
  for (const std::string_view raw : strings::split(text, '\n')) {
    ++number;
    if (raw.starts_with('#'))
      continue;
    const PrmLine line = unescape(raw);
    if (continued)
      statements.back().text += line.text;
    else if (!raw.empty())
      statements.push_back({line.text, number});
    continued = line.continues;
  }
  return statements;
}

class PrmReader {
public:
  explicit PrmReader(const std::filesystem::path& file) {
    open(file, "");
    while (!files_.empty())
      advance();
  }

  std::vector<PrmAssignment> assignments() const {
    std::vector<PrmAssignment> all;
    all.reserve(assigned_.size());
    for (const auto& [key, entry] : assigned_)
      all.push_back(entry.assignment);
    return all;
  }

private:
  struct Section {
    std::string path;
    std::string place;
  };
  struct File {
    std::filesystem::path path;
    int number; ///< in the order of opening, so the files that it includes have higher ones
    std::vector<PrmStatement> statements;
    std::vector<Section> sections; ///< those that are open, after the one that it is included in
    std::size_t next = 0;
  };
  struct Assigned {
    PrmAssignment assignment;
    int file_number;
  };

  void open(const std::filesystem::path& path, std::string section) {
    std::error_code missing;
    for (const File& file : files_)
      if (std::filesystem::equivalent(file.path, path, missing))
        throw InputError(fmt::format("'{}' includes itself", path.string()));
    if (++files_opened_ > max_prm_files)
      throw InputError(fmt::format("the limit of {} files is exceeded", max_prm_files));
    files_.push_back({path, files_opened_, statements_of(path), {{std::move(section), ""}}});
  }

  void advance() {
    File& file = files_.back();
    if (file.next == file.statements.size()) {
      if (const Section& last = file.sections.back(); file.sections.size() > 1)
        throw InputError(fmt::format("{}: subsection {} is not closed by an 'end'", last.place, last.path));
      files_.pop_back();
      return;
    }
    const PrmStatement statement = std::move(file.statements[file.next++]);
    const std::string place = fmt::format("{}:{}", file.path.string(), statement.line);
    try {
      execute(strings::trimmed(statement.text), place);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", place, error.what()));
    }
  }

  void execute(std::string_view statement, const std::string& place) {
    File& file = files_.back();
    const std::string keyword =
        strings::folded(statement.substr(0, statement.find_first_of(strings::blanks)));
    const std::string_view rest = strings::trimmed(statement.substr(keyword.size()));
    if (keyword == "set")
      assign(rest, place);
    else if (keyword == "subsection" && !rest.empty())
      enter(rest, place);
    else if (keyword == "end" && rest.empty())
      leave();
    else if (keyword == "include" && !rest.empty())
      open(file.path.parent_path() / range::path().parse(rest), file.sections.back().path);
    else if (!statement.empty())
      throw InputError(fmt::format("cannot understand {}\n  Expected: 'set Key = value', 'subsection Name', "
                                   "'end', 'include file' or a '#' comment",
                                   strings::excerpt(statement)));
  }

  std::string in_open_section(std::string_view name) const {
    const std::string& section = files_.back().sections.back().path;
    return section.empty() ? std::string(name) : fmt::format("{}/{}", section, name);
  }

  void enter(std::string_view name, const std::string& place) {
    std::vector<Section>& sections = files_.back().sections;
    try {
      sections.push_back({catalog::find_section(in_open_section(name)), place});
    } catch (const InputError& error) {
      if (sections.size() == 1)
        throw;
      throw InputError(fmt::format("{}\n  Subsection {} is open since {}; is its 'end' missing?",
                                   error.what(), sections.back().path, sections.back().place));
    }
  }

  void leave() {
    if (files_.back().sections.size() == 1)
      throw InputError("this 'end' has no subsection to close");
    files_.back().sections.pop_back();
  }

  void assign(std::string_view assignment, const std::string& place) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string_view::npos)
      throw InputError(
          fmt::format("'=' is missing in {}\n  Expected: 'set Key = value'", strings::excerpt(assignment)));
    const ParameterBase& parameter = catalog::find(in_open_section(assignment.substr(0, equals)));
    const std::string& key = parameter.key();
    const std::string text(strings::trimmed(assignment.substr(equals + 1)));
    parameter.validate(text);

    const File& file = files_.back();
    if (const auto earlier = assigned_.find(key);
        earlier != assigned_.end() && earlier->second.file_number <= file.number)
      throw InputError(fmt::format("{} is set twice, first at {}", key, earlier->second.assignment.place));
    const auto folder = std::filesystem::weakly_canonical(std::filesystem::absolute(file.path).parent_path());
    assigned_.insert_or_assign(key, Assigned{{key, text, place, folder}, file.number});
  }

  std::vector<File> files_; ///< each is included by the one before it
  int files_opened_ = 0;
  std::map<std::string, Assigned> assigned_;
};

} // namespace

std::vector<PrmAssignment> read_prm(const std::filesystem::path& file) {
  return PrmReader(file).assignments();
}

} // namespace ashlar
