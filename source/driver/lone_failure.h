#pragma once

#include <mpi.h>

#include <exception>
#include <functional>
#include <string>

namespace ashlar {

/// What the exception that is being handled says.
std::string describe_current_exception();

/// On one rank every exception is collective, and can be recorded like Ashlar's own. Among several, catching
/// it would leave the others waiting; see LoneFailureHandler.
void with_collective_errors(MPI_Comm communicator, const std::function<void()>& work);

/// While this lives, an exception that nothing catches ends all ranks with status 1 and one message, however
/// many of them throw. It is not caught in `main`, because the destructors on the way there would wait for
/// the other ranks. Collective over all ranks.
class LoneFailureHandler {
public:
  LoneFailureHandler();
  ~LoneFailureHandler();
  LoneFailureHandler(const LoneFailureHandler&) = delete;
  LoneFailureHandler& operator=(const LoneFailureHandler&) = delete;

private:
  std::terminate_handler before_;
};

} // namespace ashlar
