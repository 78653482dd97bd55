#include "kernels/degree_transfer.h"

#include "kernels/tensor_product.h"

namespace ashlar::kernels {

template <typename Number>
void DegreeTransfer<Number>::add(const Factor& embedding, std::size_t coarse_offset,
                                 std::size_t fine_offset) {
  const auto [batch, lane] = batches_.next_lane(&embedding);
  batch.coarse.set(lane, coarse_offset);
  batch.fine.set(lane, fine_offset);
}

template <typename Number>
void DegreeTransfer<Number>::add_prolongation(const Number* coarse, Number* fine) const {
  batches_.for_each([&](const auto& batch) {
    const auto factor = batch.kind->template forward<Number>();
    const std::array factors{factor, factor, factor};
    const int fine_size = power(factor.rows, dim_);
    const auto tensors = workspace<Pack<Number>, 4>(fine_size);
    batch.coarse.read(coarse, power(factor.columns, dim_), tensors[0]);
    batch.fine.read(fine, fine_size, tensors[1]);
    contract_all<Number>(std::span(factors).first(dim_), cube(factor.columns, dim_), tensors[0], tensors[1],
                         tensors[2], Write::add);
    batch.fine.write(tensors[1], fine_size, fine, batch.filled);
  });
}

template <typename Number>
void DegreeTransfer<Number>::restrict(const Number* fine, Number* coarse) const {
  batches_.for_each([&](const auto& batch) {
    const auto factor = batch.kind->template backward<Number>();
    const std::array factors{factor, factor, factor};
    const int fine_size = power(factor.columns, dim_);
    const auto tensors = workspace<Pack<Number>, 4>(fine_size);
    batch.fine.read(fine, fine_size, tensors[0]);
    contract_all<Number>(std::span(factors).first(dim_), cube(factor.columns, dim_), tensors[0], tensors[1],
                         tensors[2]);
    batch.coarse.write(tensors[1], power(factor.rows, dim_), coarse, batch.filled);
  });
}

template class DegreeTransfer<float>;
template class DegreeTransfer<double>;

} // namespace ashlar::kernels
