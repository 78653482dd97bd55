#pragma once

#include "expression/expression.h"

namespace ashlar::formula {

inline constexpr std::size_t max_length = 100'000;
inline constexpr int max_nesting = 256;

using Names = std::map<std::string, Expression, std::less<>>;

/// The coordinates of that dimension, the constants, and what an app has given a name.
Names built_in_names(int dimension);

/// Gives meaning to what the grammar recognises, on a stack of values. Every `string_view` that it is handed,
/// save an operation's name, is a part of the text, and so also tells the position for a message.
class Builder {
public:
  /// Each list in `text` must have `list_size` entries.
  Builder(std::string_view text, int dimension, const Names& names, int list_size = 0);

  std::string_view text() const { return text_; }
  /// What the text amounts to, once it is read.
  ExpressionArray result() const { return {rank_, values_}; }

  void push_number(std::string_view digits);
  void push_name(std::string_view name);
  void apply_operator(std::string_view operation);

  void descend(std::string_view here);
  void ascend() { --depth_; }

  /// Starts the run of values that the next `close_` takes.
  void mark() { marks_.push_back(values_.size()); }
  void close_cases();
  void close_call(std::string_view written);
  void close_list(std::string_view written);
  void close_matrix(std::string_view written);

  void check_new_name(std::string_view name) const;
  std::pair<std::string, Expression> take_definition(std::string_view written);

private:
  std::vector<Expression> pop(std::size_t count);
  std::size_t close_run();
  [[noreturn]] void refuse_name(std::string_view name) const;
  [[noreturn]] void refuse_function(std::string_view name) const;

  std::string_view text_;
  int dimension_;
  const Names& names_;
  std::size_t list_size_;

  std::vector<Expression> values_;
  std::vector<std::size_t> marks_;
  int depth_ = 0;
  int rank_ = 0;
};

} // namespace ashlar::formula
