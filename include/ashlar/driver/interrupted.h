#pragma once

#include <ashlar/base/errors.h>

#include <string>

namespace ashlar {

/// SIGINT or SIGTERM stopped a run, which can be resumed.
class Interrupted : public Error {
public:
  Interrupted(const std::string& message, int signal) : Error(message), signal_(signal) {}

  int signal() const { return signal_; }

private:
  int signal_;
};

} // namespace ashlar
