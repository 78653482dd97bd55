#pragma once

#include "driver/study/variation.h"

#include <ashlar/driver/commands.h>

#include <optional>

namespace ashlar {

/// The runs of a study, numbered with the last variation changing fastest, and the ranks faster still.
class StudyPlan {
public:
  /// Throws InputError for what is wrong with the request.
  StudyPlan(Parameters base, const StudyRequest& request);

  std::size_t size() const { return size_; }
  const std::vector<Variation>& varied() const { return varied_; }
  /// These go in step with the ranks.
  const std::vector<Variation>& weak() const { return weak_; }
  const std::vector<int>& ranks() const { return ranks_; }

  /// Keys and values.
  std::vector<std::pair<std::string, std::string>> settings(std::size_t run) const;
  Parameters parameters(std::size_t run) const;
  /// None if the study runs on the ranks at hand.
  std::optional<int> ranks(std::size_t run) const;
  /// Such as `Degree = 2, Refinements = 3, 4 ranks`.
  std::string title(std::size_t run) const;
  /// Made from the settings, so that a run keeps its folder when the study grows.
  std::string folder_name(std::size_t run) const;
  /// The key's last part, unless another key of the study has the same.
  std::string short_name(const std::string& key) const;

  /// The run that differs only in having the value before, of this variation.
  std::optional<std::size_t> before(std::size_t run, std::size_t variation) const;

private:
  std::size_t stride(std::size_t variation) const;

  Parameters base_;
  std::vector<Variation> varied_;
  std::vector<Variation> weak_;
  std::vector<int> ranks_;
  std::size_t size_ = 1;
};

} // namespace ashlar
