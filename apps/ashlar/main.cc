#include <ashlar/app/app.h>

int main(int argc, char** argv) {
  return ashlar::App("ashlar", "Ashlar solves elliptic problems with hp-adaptive finite elements.")
      .main(argc, argv);
}
