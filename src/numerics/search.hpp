#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <vector>

// Searches in one variable. Each does a bounded number of evaluations. Boost.Math is included by
// the source file alone, which keeps the rest of the library quick to compile.
namespace pmsm_synth {

using Function = std::function<double(double)>;
using Predicate = std::function<bool(double)>;

/// `intervals` + 1 points from `first` to `last`, evenly spaced.
std::vector<double> linear_grid(double first, double last, int intervals);

/// `intervals` + 1 points from `first` to `last`, evenly spaced on a logarithmic axis.
std::vector<double> log_grid(double first, double last, int intervals);

/// The zero of `f` between `low` and `high`, to 12 digits. Empty if `f` has the same sign at both.
std::optional<double> find_root(const Function& f, double low, double high);

/// Whether it no longer matters where between two points an edge lies.
using CloseEnough = std::function<bool(double good, double bad)>;

/// The point nearest to `bad`, within the relative `tolerance`, at which `holds` was still true.
/// `holds` is taken to be true at `good` and false at `bad`; either may be the larger.
double last_good(const Predicate& holds, double good, double bad, double tolerance,
                 const CloseEnough& close_enough = {});

enum class Edge { first_good, last_good };

/// Walks along `path`, and bisects the step in which `holds` first turns true (`first_good`) or
/// false (`last_good`). The result is a point at which it holds, or empty if the walk met none.
std::optional<double> edge_along(Edge edge, const Predicate& holds, const std::vector<double>& path,
                                 double tolerance, const CloseEnough& close_enough = {});

struct Extremum {
  double at = 0;
  double value = 0;
};

/// The maximum of `f` between `low` and `high`, where it has a single one.
Extremum local_maximum(const Function& f, double low, double high);

/// The maximum of `f` over an ascending `grid`, ends included, refined between its points.
Extremum maximum(const Function& f, std::span<const double> grid);

/// The same for the minimum.
Extremum minimum(const Function& f, std::span<const double> grid);

/// The integral of a smooth `f` by 20-point Gauss-Legendre quadrature on equal `panels`.
double integral(const Function& f, double low, double high, int panels);

/// Unlike std::max, lets a NaN through and keeps it, so that a broken run cannot pass.
inline void raise_to(double& worst, double value) {
  if (std::isnan(value) || value > worst) worst = value;
}

}  // namespace pmsm_synth
