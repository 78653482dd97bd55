#include "base/cores.h"
#include "driver/lone_failure.h"

#include <ashlar/driver/environment.h>

#include <deal.II/base/mpi.h>

#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <vector>

namespace ashlar {
namespace {

bool in_environment(const char* variable) {
  return std::getenv(variable) != nullptr;
}

bool started_by_launcher() {
  return std::ranges::any_of(
      std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD", "SLURM_STEP_ID", "FLUX_JOB_ID"},
      in_environment);
}

bool user_configures_open_mpi() {
  const char* home = std::getenv("HOME");
  std::error_code unreadable;
  return in_environment("OMPI_MCA_mca_base_param_files") || in_environment("OMPI_MCA_mtl") ||
         (home != nullptr &&
          std::filesystem::exists(std::filesystem::path(home) / ".openmpi/mca-params.conf", unreadable));
}

/// While this lives, Open MPI starts a lone process without a daemon and without probing for networks, in
/// a tenth of the time. The variables are withdrawn afterwards, so that child processes do not inherit them.
class QuickLoneStart {
public:
  QuickLoneStart() {
    if (started_by_launcher() || user_configures_open_mpi())
      return;
    suggest("OMPI_MCA_ess_singleton_isolated", "1");
    suggest("OMPI_MCA_orte_create_session_dirs", "0"); // isolated processes would race for the same one
    suggest("OMPI_MCA_pml", "ob1");
    suggest("OMPI_MCA_btl", "self");
  }
  ~QuickLoneStart() {
    for (const char* variable : suggested_)
      unsetenv(variable);
  }
  QuickLoneStart(const QuickLoneStart&) = delete;
  QuickLoneStart& operator=(const QuickLoneStart&) = delete;

private:
  void suggest(const char* variable, const char* value) {
    if (!in_environment(variable) && setenv(variable, value, 0) == 0)
      suggested_.push_back(variable);
  }

  std::vector<const char*> suggested_;
};

/// The ranks fill the cores already. The function is looked up, as the BLAS in use is only known at run time.
void use_one_blas_thread() {
  void* set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
  if (set_threads != nullptr && !in_environment("OPENBLAS_NUM_THREADS"))
    reinterpret_cast<void (*)(int)>(set_threads)(1);
}

} // namespace

struct Environment::Libraries {
  explicit Libraries(char* program) : words{program, nullptr}, mpi(argc, argv, 1) {}

  // Only the program's name is passed on: PETSc would act on options such as -h.
  std::array<char*, 2> words;
  int argc = 1;
  char** argv = words.data();
  dealii::Utilities::MPI::MPI_InitFinalize mpi;
  LoneFailureHandler lone_failures;
};

Environment::Environment(int& /*argc*/, char**& argv) {
  const QuickLoneStart quick_start;
  use_one_blas_thread();
  libraries_ = std::make_unique<Libraries>(argv[0]);
  share_out_cores(MPI_COMM_WORLD);
}

Environment::~Environment() = default;

} // namespace ashlar
