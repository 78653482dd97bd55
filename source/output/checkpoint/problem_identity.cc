#include "output/checkpoint/problem_identity.h"

#include "base/catalog.h"
#include "base/collective.h"
#include "base/text_file.h"
#include "output/checkpoint/section_file.h"
#include "output/json_fields.h"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <fstream>
#include <random>

namespace ashlar {
namespace {

constexpr std::string_view mesh_file_key = "Mesh/File";

/// These say how the problem is solved, how far, and what is written.
bool may_differ(std::string_view key) {
  constexpr std::array starts{"Adaptation/Max ",
                              "Adaptation/Tolerance",
                              "Adaptation/Goal/Tolerance",
                              "Adaptation/Goal/Exact value",
                              "Solver/",
                              "Partition/",
                              "Parallel/",
                              "Output/",
                              "Time/End",
                              "Time/Step",
                              "Time/Order"};
  return std::ranges::any_of(starts, [&](std::string_view start) { return key.starts_with(start); });
}

/// Without blanks, and with one spelling for each number and choice.
std::string comparable(const ParameterBase& parameter, std::string_view text) {
  if (!parameter.choices().empty())
    return strings::folded(text);
  const auto is_in_name = [](char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; };
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    const char c = text[at];
    double number = 0;
    if (((c >= '0' && c <= '9') || c == '.') && (at == 0 || !is_in_name(text[at - 1])))
      if (const auto [end, error] = std::from_chars(&text[at], text.data() + text.size(), number);
          error == std::errc()) {
        result += fmt::format("{}", number);
        at = end - text.data();
        continue;
      }
    if (strings::blanks.find(c) == std::string_view::npos)
      result += c;
    ++at;
  }
  return result;
}

/// A pipe cannot be read again, so only the layout tells its mesh from another.
std::string describe_content(const std::filesystem::path& file) {
  if (!std::filesystem::is_regular_file(file))
    return "a stream";
  std::ifstream stream(file, std::ios::binary);
  std::string block(1U << 16U, '\0');
  std::uint64_t size = 0;
  std::uint32_t checksum = 0;
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0) {
    checksum = checksum_of(std::string_view(block).substr(0, stream.gcount()), checksum);
    size += stream.gcount();
  }
  if (!stream.eof())
    throw InputError(fmt::format("{}: cannot read '{}'", mesh_file_key, file.string()));
  return fmt::format("{} bytes with the CRC-32 {:08x}", size, checksum);
}

} // namespace

ProblemIdentity::ProblemIdentity(const Parameters& parameters, const MeshDescription& mesh,
                                 MPI_Comm communicator) {
  for (const ParameterBase* parameter : catalog::all())
    if (!may_differ(parameter->key()) && parameter->key() != mesh_file_key)
      settings_[parameter->key()] = {as_utf8(parameter->text(parameters)), !parameter->is_set(parameters)};

  if (const std::string file = catalog::find(mesh_file_key).text(parameters); !file.empty()) {
    on_first_rank(communicator, [&] { mesh_file_ = describe_content(file); });
    broadcast(mesh_file_, 0, communicator);
  }

  // A weighted sum and not a checksum, since the last bits of a computed vertex depend on the compiler.
  std::minstd_rand weights; // the standard fixes its numbers
  long double sum = 0;
  for (const unsigned vertex : mesh.cells.vertices)
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      const double coordinate = mesh.vertices[vertex][axis];
      sum += std::ldexp(static_cast<double>(weights()), -31) * coordinate;
      layout_round_off_ += 1e-14 * std::abs(coordinate);
    }
  layout_ = static_cast<double>(sum);
}

std::string ProblemIdentity::to_json() const {
  Json json{{"set", Json::object()}, {"defaults", Json::object()}};
  for (const auto& [key, setting] : settings_)
    json[setting.is_default ? "defaults" : "set"][key] = setting.text;
  json["mesh_file"] = mesh_file_;
  json["layout"] = layout_;
  return json.dump(2) + '\n';
}

void ProblemIdentity::expect_same_as(std::string_view json) const {
  const Json document = parse_json(json);
  const JsonField saved(document);
  std::string differences;
  for (const auto& [key, value] : saved["set"].members())
    if (!settings_.contains(key) && !may_differ(key))
      differences += fmt::format("\n  {} was set, which this Ashlar does not know", strings::excerpt(key));

  for (const auto& [key, setting] : settings_) {
    const ParameterBase& parameter = catalog::find(key);
    const std::optional<std::string> set = saved["set"][key].if_known<std::string>();
    if (!set && setting.is_default)
      continue; // also if a later version has another default, or a new parameter
    const std::string before =
        set.value_or(saved["defaults"][key].if_known<std::string>().value_or(parameter.default_text()));
    if (comparable(parameter, before) != comparable(parameter, setting.text))
      differences += fmt::format("\n  {} was {}, and is now {}", key, strings::excerpt(before),
                                 strings::excerpt(setting.text));
  }

  if (const auto before = saved["mesh_file"].as<std::string>(); before != mesh_file_)
    differences += fmt::format("\n  {} was {}, and is now {}", mesh_file_key,
                               before.empty() ? "not set" : strings::printable(before),
                               mesh_file_.empty() ? "not set" : mesh_file_);
  if (differences.empty() && !(std::abs(saved["layout"].as<double>() - layout_) <= layout_round_off_))
    differences = "\n  the coarse cells lie elsewhere, or are numbered otherwise";
  if (!differences.empty())
    throw InputError("it is of another problem:" + differences);
}

} // namespace ashlar
