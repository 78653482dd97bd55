#pragma once

#include <stdexcept>

namespace ashlar {

/// The base of Ashlar's exceptions. A collective function throws the same one on every rank, so a program
/// can print it once and end in order.
class Error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// The input is wrong. The message names the file, the place and the cause.
class InputError : public Error {
public:
  using Error::Error;
};

/// The input was acceptable, but a computation or a write failed.
class ComputationError : public Error {
public:
  using Error::Error;
};

} // namespace ashlar
