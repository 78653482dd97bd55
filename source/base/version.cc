#include <ashlar/base/version.h>

namespace ashlar {

std::string_view version() {
  return ASHLAR_VERSION;
}

} // namespace ashlar
