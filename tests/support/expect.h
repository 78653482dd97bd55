#pragma once

#include <ashlar/base/errors.h>

#include <gtest/gtest.h>

#include <initializer_list>
#include <string_view>

namespace ashlar::test {

inline testing::AssertionResult mentions(std::string_view text,
                                         std::initializer_list<std::string_view> words) {
  for (const std::string_view word : words)
    if (text.find(word) == std::string_view::npos)
      return testing::AssertionFailure() << "'" << word << "' is missing from: " << text;
  return testing::AssertionSuccess();
}

/// Whether `action` throws an error of this kind whose message holds each of `words`.
template <typename Kind = InputError, typename Action>
testing::AssertionResult refuses(const Action& action, std::initializer_list<std::string_view> words) {
  try {
    action();
  } catch (const Kind& error) {
    return mentions(error.what(), words);
  }
  return testing::AssertionFailure() << "nothing was thrown";
}

} // namespace ashlar::test
