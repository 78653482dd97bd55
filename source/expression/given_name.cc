#include "expression/given_name.h"

#include "expression/graph.h"

#include <ashlar/base/errors.h>

#include <mutex>

namespace ashlar {
namespace {

std::vector<const GivenName*>& given_names() {
  static std::vector<const GivenName*> names;
  return names;
}

} // namespace

namespace formula {

CppFunction::CppFunction(std::string name, Value value, const std::vector<Value>& derivatives)
    : name_(std::move(name)), value_(std::move(value)), operation_{.name = name_, .function = this} {
  for (const Value& derivative : derivatives)
    derivatives_.push_back(std::make_unique<CppFunction>("the gradient of " + name_, derivative));
}

Expression CppFunction::in_dimension(int dimension) const {
  std::vector<Expression> coordinates;
  coordinates.reserve(dimension);
  for (int axis = 0; axis < dimension; ++axis)
    coordinates.push_back(coordinate(axis));
  return Expression(std::make_shared<Node>(operation_, std::move(coordinates)));
}

void CppFunction::evaluate(std::size_t count, std::size_t dimension, const double* points,
                           double* values) const {
  static std::mutex one_at_a_time;
  const std::scoped_lock lock(one_at_a_time);
  for (std::size_t i = 0; i < count; ++i)
    values[i] = value_(points + i * dimension);
}

std::vector<Expression> CppFunction::partials(Operands coordinates) const {
  // Derivatives are often formed and never evaluated, as for a source that turns out to be given.
  const auto missing = [message = name_ + " is a C++ function, whose derivative is needed but unknown; give "
                                          "its gradient to App::define, or set Equation/Source"](
                           const double*) -> double { throw InputError(message); };
  std::vector<Expression> result;
  for (std::size_t axis = 0; axis < coordinates.size(); ++axis) {
    if (axis == derivatives_.size())
      derivatives_.push_back(std::make_unique<CppFunction>(name_, missing));
    result.push_back(derivatives_[axis]->in_dimension(static_cast<int>(coordinates.size())));
  }
  return result;
}

} // namespace formula

GivenName::GivenName(std::string name, std::function<Expression(int dimension)> meaning)
    : name_(std::move(name)), meaning_(std::move(meaning)) {
  given_names().push_back(this);
}

GivenName::GivenName(std::string name, double constant)
    : GivenName(std::move(name), [constant](int) { return Expression(constant); }) {}

GivenName::~GivenName() {
  std::erase(given_names(), this);
}

void GivenName::add_all(int dimension, formula::Names& names) {
  for (const GivenName* given : given_names())
    names.insert_or_assign(given->name_, given->meaning_(dimension));
}

} // namespace ashlar
