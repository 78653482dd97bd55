#include "report/page.h"

namespace ashlar {

std::string_view page_template() {
  using namespace std::string_view_literals;
  return
#include "report_page.inc"
      ""sv;
}

} // namespace ashlar
