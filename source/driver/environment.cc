#include <ashlar/driver/environment.h>

#include <deal.II/base/mpi.h>

namespace ashlar {

struct Environment::Libraries {
  Libraries(int& argc, char**& argv) : mpi(argc, argv, 1) {}
  dealii::Utilities::MPI::MPI_InitFinalize mpi;
};

Environment::Environment(int& argc, char**& argv) : libraries_(std::make_unique<Libraries>(argc, argv)) {}

Environment::~Environment() = default;

} // namespace ashlar
