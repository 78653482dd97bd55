#pragma once

#include "driver/physics.h"
#include "output/checkpoint/checkpoint.h"
#include "output/checkpoint/problem_identity.h"
#include "output/console.h"
#include "output/directory.h"

namespace ashlar {

/// What a run has besides its mesh once a cycle is measured, and before it decides how to go on.
struct RunState {
  Results results;
  Fields solution;
};

/// The checkpoints of a run: the newest, and the one before it. All is collective.
template <int dim>
class SavedRun {
public:
  SavedRun(Problem<dim>& problem, const Physics<dim>& physics, OutputDirectory& directory);

  bool is_wanted() const { return is_wanted_; }
  /// Fails now if a foreign file would make `save` fail.
  void expect_free() const;
  /// Unless `Output/Checkpoint` is false.
  void save(const Results& results, const Fields& solution);

  /// Gives the problem the mesh of the newest sound checkpoint, and makes the directory continue that run.
  /// Returns nothing if there is no checkpoint. Throws InputError if none is sound, or for another problem's.
  std::optional<RunState> restore(Console& console);

private:
  RunState restore_from(const Checkpoint& checkpoint);
  void complete_seconds(Results& results) const;

  Problem<dim>& problem_;
  const Physics<dim>& physics_;
  OutputDirectory& directory_;
  bool is_wanted_;
  ProblemIdentity identity_;
  bool newest_is_damaged_ = false;
};

} // namespace ashlar
