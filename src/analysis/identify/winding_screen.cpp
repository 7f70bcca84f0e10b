#include "analysis/identify/winding_screen.hpp"

#include <algorithm>
#include <cmath>

namespace pmsm_synth {
namespace {

/// The residuals of the axis from `start` whose reading is its largest of that `sign`, if there are
/// more of them than chance would give.
std::vector<std::size_t> stuck_readings(const WindingRows& rows, std::size_t start, double sign,
                                        const Leftover& left) {
  double end = 0;
  double next = 0;
  std::vector<std::size_t> at_end;
  for (std::size_t k = start; k < start + rows.length(); ++k) {
    if (!rows.counts(k)) continue;
    const double reading = sign * rows.current(k);
    if (reading != end) next = std::max(next, std::min(reading, end));
    if (reading > end) at_end.clear();
    if (reading >= end) at_end.push_back(k);
    end = std::max(end, reading);
  }
  // A quiet sensor with coarse steps stays at one reading too.
  const bool is_coarse = left.rms < end - next && end - next < 0.1 * left.range;
  if (end == 0 || is_coarse || at_end.size() < 5 + rows.length() / 500) at_end.clear();
  return at_end;
}

}  // namespace

Leftover leftover_of(const WindingRows& rows, const Winding& winding) {
  constexpr std::size_t block = 32;
  Leftover left{.residuals = std::vector<double>(rows.size())};
  rows.residuals(winding, left.residuals);
  const std::vector<double>& r = left.residuals;
  double pairs = 0;
  double in_segment = 0;
  double mean = 0;
  double low = 0;
  double high = 0;
  double in_block = 0;
  for (std::size_t k = 0; k < r.size(); ++k) {
    if (rows.opens_segment(k)) in_segment = 0;
    in_block = (k % block == 0 ? 0 : in_block) + r[k];
    if (k % block == block - 1) left.slow += in_block * in_block / block;
    if (!rows.counts(k)) continue;
    const double fitted = rows.current(k) - r[k];
    const double from_mean = ++in_segment > 1 ? fitted - mean : 0;
    mean = fitted - from_mean * (1 - 1 / in_segment);
    left.signal += from_mean * (fitted - mean);
    low = in_segment > 1 ? std::min(low, fitted) : fitted;
    high = in_segment > 1 ? std::max(high, fitted) : fitted;
    left.range = std::max(left.range, high - low);
    left.rms += r[k] * r[k];
    ++left.count;
    if (in_segment < 2 || !rows.counts(k - 1)) continue;
    left.white += std::pow(r[k] - r[k - 1], 2) / 2;
    left.step += std::pow(fitted - rows.current(k - 1) + r[k - 1], 2);
    ++pairs;
  }
  for (double* sum : {&left.rms, &left.slow, &left.signal})
    *sum = std::sqrt(*sum / std::max(left.count, 1.0));
  for (double* sum : {&left.white, &left.step}) *sum = std::sqrt(*sum / std::max(pairs, 1.0));
  left.white = pairs > 0 ? std::min(left.white, left.rms) : left.rms;
  const double by_chance = left.white * left.white * (1 + 3 / std::sqrt(pairs + 1));
  left.structure = std::sqrt(std::max(left.rms * left.rms - by_chance, 0.0));
  return left;
}

std::size_t leave_out_strays(WindingRows& rows, const Leftover& left) {
  const std::vector<double>& r = left.residuals;
  const auto size_at = [&](std::size_t k) { return k < r.size() ? std::abs(r[k]) : 0; };
  std::vector<float> sizes;
  for (std::size_t k = 0; k < r.size(); ++k) {
    if (rows.counts(k)) sizes.push_back(static_cast<float>(size_at(k)));
  }
  if (sizes.empty()) return 0;
  // Nine in ten Gaussian residuals lie within 1.64 standard deviations, so this is 6.5 of them.
  const auto ninth = sizes.begin() + static_cast<std::ptrdiff_t>(sizes.size() * 9 / 10);
  std::nth_element(sizes.begin(), ninth, sizes.end());
  const double far = std::max(4.0 * *ninth, 0.05 * left.signal);
  std::size_t strays = 0;
  for (std::size_t k = 0; k < r.size(); ++k) {
    if (size_at(k) <= std::max({far, 2 * size_at(k - 1), 2 * size_at(k + 1)})) continue;
    rows.leave_out(k);
    ++strays;
  }
  return strays;
}

std::optional<double> leave_out_clipped(WindingRows& rows, const FittedWinding& fit,
                                        const Leftover& left) {
  if (left.rms < 0.002 * left.signal) return std::nullopt;
  std::optional<double> level;
  std::vector<std::size_t> stuck;
  for (std::size_t start = 0; start < rows.size(); start += rows.length()) {
    for (const double sign : {-1.0, 1.0}) {
      const std::vector<std::size_t> at_end = stuck_readings(rows, start, sign, left);
      if (!at_end.empty()) level = rows.current(at_end.front());
      stuck.insert(stuck.end(), at_end.begin(), at_end.end());
    }
  }
  if (!level) return std::nullopt;
  WindingRows rest = rows;
  for (const std::size_t k : stuck) rest.leave_out(k);
  if (FittedWinding(rest, fit.best(), fit.free(), FittedWinding::Work::values).rms() >
      0.85 * left.rms)
    return std::nullopt;
  rows = std::move(rest);
  return level;
}

}  // namespace pmsm_synth
