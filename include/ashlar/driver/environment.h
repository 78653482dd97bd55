#pragma once

#include <memory>

namespace ashlar {

/// Starts MPI and the libraries under Ashlar, and ends them. Make one at the top of `main`. While it lives,
/// an exception that nothing catches ends all ranks with one message and status 1.
class Environment {
public:
  Environment(int& argc, char**& argv);
  ~Environment();
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;

private:
  struct Libraries;
  std::unique_ptr<Libraries> libraries_;
};

} // namespace ashlar
