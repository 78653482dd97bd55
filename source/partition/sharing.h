#pragma once

#include "partition/loads.h"
#include "partition/partitioner.h"

#include <ashlar/base/parameters.h>

#include <string>

namespace ashlar {

/// How cells are shared among ranks or subdomains: what the `Partition` parameters ask for.
class Sharing {
public:
  explicit Sharing(const Parameters& parameters);

  const std::string& method_name() const { return method_name_; }
  const std::string& load_name() const { return load_name_; }
  /// Whether p4est can do it, by cutting its own curve.
  bool suits_forest() const { return method_name_ == "morton"; }
  bool needs_errors() const { return load_name_ == "error"; }

  const Partitioner& partitioner() const;
  std::vector<double> loads_of(const std::vector<CellFacts>& cells) const;

private:
  std::string method_name_;
  std::string load_name_;
};

} // namespace ashlar
