#include "report/json_file.h"

#include "base/text_file.h"
#include "output/json_fields.h"

#include <ashlar/base/errors.h>

#include <fmt/core.h>

namespace ashlar {

Json read_json_file(const std::filesystem::path& file) {
  const std::string text = read_text_file(file, 256U << 20U);
  try {
    Json json = parse_json(text);
    if (!json.is_object())
      throw InputError("it is not a JSON object");
    if (const int version = JsonField(json)["format_version"].if_known<int>().value_or(1); version != 1)
      throw InputError(fmt::format("its format_version is {}, and this Ashlar reads 1", version));
    return json;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

} // namespace ashlar
