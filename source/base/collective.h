#pragma once

#include <mpi.h>

#include <functional>
#include <string>

namespace ashlar {

/// Throws InputError unless the program has started MPI.
void expect_mpi();

int rank_in(MPI_Comm communicator);
int size_of(MPI_Comm communicator);

void broadcast(std::string& text, int root, MPI_Comm communicator);

/// Runs `work`, which must not communicate, on every rank. If it throws anywhere, the error of the lowest
/// such rank is thrown everywhere, so that no rank is left waiting.
void on_all_ranks(MPI_Comm communicator, const std::function<void()>& work);

/// The same for work that only the first rank does.
void on_first_rank(MPI_Comm communicator, const std::function<void()>& work);

} // namespace ashlar
