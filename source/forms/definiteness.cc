#include "forms/definiteness.h"

#include "base/collective.h"
#include "forms/face_terms.h"

namespace ashlar {

template <int dim>
bool has_negative_terms(const Form<dim>& form) {
  bool is_negative = form.survey().extremes().least_reaction < 0;
  on_all_ranks(form.communicator(), [&] {
    FaceTerms<dim> terms(form);
    for (const Face& face : form.skeleton().faces())
      if (face.at_boundary() && form.condition_at(face).kind == BoundaryKind::robin) {
        terms.reinit(face);
        for (int q = 0; q < terms.size(); ++q)
          is_negative |= terms[q].penalty < 0;
      }
  });
  return mpi::logical_or(is_negative, form.communicator());
}

template bool has_negative_terms(const Form<1>&);
template bool has_negative_terms(const Form<2>&);
template bool has_negative_terms(const Form<3>&);

} // namespace ashlar
