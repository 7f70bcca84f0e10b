#include "analysis/identify/winding_explanation.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/identify/winding_screen.hpp"

namespace pmsm_synth {
namespace {

/// The form of the model is chosen on no more rows than this. Its values come from all of them.
constexpr std::size_t searched_rows = 16'384;

/// The first of the `searched_rows` in which current and voltage vary most.
std::size_t liveliest_start(const WindingRows& rows) {
  std::size_t best = 0;
  double most = 0;
  for (std::size_t next = 0; next + searched_rows / 2 < rows.length(); next += searched_rows / 2) {
    const std::size_t first = std::min(next, rows.length() - searched_rows);
    const auto variance = [&](std::size_t start, auto value) {
      double count = 0;
      double mean = 0;
      double squares = 0;
      for (std::size_t k = start; k < start + searched_rows; ++k) {
        const double x = (rows.*value)(k);
        if (!std::isfinite(x)) continue;
        squares += (x - mean) * (x - mean) * count / (count + 1);
        mean += (x - mean) / ++count;
      }
      return squares;
    };
    double life = 0;
    for (std::size_t start = first; start < rows.size(); start += rows.length())
      life += variance(start, &WindingRows::current) * variance(start, &WindingRows::voltage);
    if (life > most) best = first;
    most = std::max(most, life);
  }
  return best;
}

WindingExplanation explain_part(WindingRows& rows, bool from_probe) {
  WindingExplanation found{plain_winding(rows)};
  Leftover left = leftover_of(rows, found.fit.best());
  // One wild sample can hide the milder ones.
  for (int round = 0; round < 3; ++round) {
    const std::size_t strays = leave_out_strays(rows, left);
    if (strays == 0) break;
    found.strays += strays;
    found.fit = plain_winding(rows);
    left = leftover_of(rows, found.fit.best());
  }
  found.clipped_at = leave_out_clipped(rows, found.fit, left);
  if (found.clipped_at) found.fit = plain_winding(rows);

  const bool meets_zero = !from_probe && rows.find_directions(left.white);
  std::vector<WindingField> candidates{&Winding::filter_pole};
  if (rows.axes().size() == 2) candidates.push_back(&Winding::angle);

  if (from_probe) {
    candidates.insert(candidates.end(), {&Winding::q_delay, &Winding::q_pole});
  } else {
    candidates.push_back(&Winding::ceiling);
    if (rows.is_excited(1))
      candidates.insert(candidates.end(), {&Winding::elastance, &Winding::emf_slope});
    if (rows.axes().size() == 2) candidates.push_back(&Winding::speed);
    if (meets_zero) candidates.push_back(&Winding::dead_voltage);
  }
  found.fit = full_winding(rows,
                           from_probe ? with_free_rotor(rows, found.fit)
                                      : FittedWinding(rows, found.fit.best(), found.fit.free()),
                           candidates, left.signal);
  if (found.fit.frees(&Winding::filter_pole)) {
    rows.set_memory(memory_of(found.fit.best()));
    found.fit = {rows, found.fit.best(), found.fit.free()};
  }
  if (std::vector<WindingField> free = found.fit.free();
      meets_zero && !found.fit.frees(&Winding::dead_voltage)) {
    free.push_back(&Winding::dead_voltage);
    const Estimate R = FittedWinding(rows, found.fit.best(), free, FittedWinding::Work::intervals)
                           .estimate(&Winding::R);
    found.hides_dead_time =
        R.half_width > 0.015 * R.value + 2 * found.fit.estimate(&Winding::R).half_width;
  }
  return found;
}

}  // namespace

WindingExplanation explain_winding(const CurrentLog& log, WindingRows& rows) {
  if (rows.length() <= searched_rows) return explain_part(rows, log.from_probe);
  const std::size_t first = liveliest_start(rows);
  WindingRows part(log, first, first + searched_rows);
  WindingExplanation found = explain_part(part, log.from_probe);
  std::vector<WindingField> free = found.fit.free();
  if (rows.is_excited(0) && !found.fit.frees(&Winding::L_d)) free.push_back(&Winding::L_d);
  if (rows.is_excited(1) && !found.fit.frees(&Winding::L_q)) free.push_back(&Winding::L_q);
  rows.set_memory(memory_of(found.fit.best()) + 1);
  if (found.fit.frees(&Winding::dead_voltage)) rows.find_directions(found.fit.rms());
  {
    const Leftover left = leftover_of(rows, found.fit.best());
    found.strays = leave_out_strays(rows, left);
    if (found.clipped_at) leave_out_clipped(rows, found.fit, left);
  }
  found.fit = {rows, found.fit.best(), free};
  return found;
}

}  // namespace pmsm_synth
