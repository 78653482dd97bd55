#include <ashlar/base/errors.h>
#include <ashlar/basis/elements.h>

// deal.II's library does not hold add_fe_name.
#include <deal.II/fe/fe_tools.templates.h>

#include <mutex>

namespace ashlar {
namespace {

template <typename Element>
class Factory final : public dealii::FETools::FEFactoryBase<Element::dimension> {
public:
  using Made = std::unique_ptr<dealii::FiniteElement<Element::dimension>>;

  Made get(unsigned int degree) const override { return std::make_unique<Element>(degree); }
  Made get(const dealii::Quadrature<1>& /*points*/) const override {
    throw InputError(Element(1).get_name() + " and its kin take a degree, not a quadrature");
  }
};

template <typename... Elements>
void add_names_of() {
  // deal.II takes the factory over, and keeps the name up to its first bracket.
  (dealii::FETools::add_fe_name<Elements::dimension, Elements::dimension>(Elements(1).get_name(),
                                                                          new Factory<Elements>),
   ...);
}

template <int dim>
void add_names_in() {
  add_names_of<FE_DGQC1<dim>, FE_DGQC1Legendre<dim>, FE_DGQC1Orthogonal<dim>,
               FE_DGQIntegratedLegendre<dim>>();
}

} // namespace

void add_fe_names() {
  static std::once_flag once;
  std::call_once(once, [] {
    add_names_in<1>();
    add_names_in<2>();
    add_names_in<3>();
  });
}

} // namespace ashlar
