#pragma once

#include "support/runs.h"

#include <ashlar/app/app.h>

namespace ashlar::test {

inline Results run_app(const App& app, const Settings& settings) {
  const Scratch scratch;
  std::ostringstream log;
  return app.run(parameters_of(settings + Settings{{"Output/Directory", scratch.path()},
                                                   {"Output/Fields", "none"},
                                                   {"Output/Report", "false"}},
                               app.parameters()),
                 log);
}

} // namespace ashlar::test
