#pragma once

// Eigen allocates and aligns differently under -mavx, and the linker keeps one copy of each of its
// functions. The decompositions in this folder allocate, so they get a namespace of their own,
// which a program built with other flags cannot replace. No Eigen type may leave a file that
// includes this.
#define Eigen PmsmSynthEigen  // NOLINT(readability-identifier-naming)

#include <Eigen/QR>
#include <unsupported/Eigen/Polynomials>
