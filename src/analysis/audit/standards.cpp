#include "analysis/audit/standards.hpp"

#include <algorithm>
#include <cmath>

namespace pmsm_synth {
namespace {

/// Those that take the drive to its top speed. `fails` is whether it fails below that today.
std::vector<Standard> top_standards(const ExistingDrive& drive, bool with_margin, bool fails) {
  const double top = speed_judged(drive);
  std::vector<Standard> all;
  if (with_margin) {
    all = {{.top = top, .top_margin = ringing_margin},
           {.top = top, .top_margin = ringing_margin / 2}};
  }
  all.push_back({.top = top});
  if (fails) all.push_back({.top = top, .stable_in_all = false});
  return all;
}

/// Whatever speed the drive gets to today, it should still get to.
std::vector<Standard> present_standards(const ExistingDrive& drive, bool with_margin) {
  const LoopFamily loops = pi_loops(drive);
  const double limit = drive.omega_max.value_or(speed_searched(drive));
  const auto reach = [&](const Deviation& corner) {
    return std::min(unstable_speed(drive, loops, corner).value_or(limit), limit);
  };
  const double surely = std::min(surely_stable_below(drive).value_or(limit), limit);
  const double nominal = reach({});
  double stated = nominal;
  for (const Deviation& corner : stated_corners(drive)) stated = std::min(stated, reach(corner));

  std::vector<Standard> all;
  if (with_margin) {
    const double margin = point_figures(loops({}, limit)).phase_margin;
    all.push_back({surely, nominal, std::min(margin, ringing_margin)});
  }
  all.push_back({surely, nominal});
  all.push_back({.top = stated, .nominal_top = nominal, .stable_in_all = false});
  return all;
}

}  // namespace

std::vector<Standard> standards_for(const ExistingDrive& drive,
                                    const std::vector<Finding>& findings, bool fastest) {
  std::vector<Standard> all;
  const auto add = [&](const std::vector<Standard>& group) {
    all.insert(all.end(), group.begin(), group.end());
    for (Standard standard : group) {
      standard.last_resort = true;
      all.push_back(standard);
    }
  };
  const auto any = [&](auto test) { return std::ranges::any_of(findings, test); };
  const bool runs = drive.has_gains && pi_loops(drive)({}, 0).stable();
  const bool is_sure = speed_judged(drive) > 0 && !drive.doubts_any(doubt::speed);
  const bool with_margin = is_sure && !fastest;

  const bool unstable = any(
      [](const Finding& f) { return f.is_at_speed() && f.kind != Finding::Kind::rings_at_speed; });
  if (speed_judged(drive) > 0 && (!runs || unstable || (fastest && is_sure))) {
    add(top_standards(drive, with_margin,
                      !runs || any([](const Finding& f) { return f.binding && f.is_at_speed(); })));
  } else if (any([](const Finding& f) { return f.is_at_speed(); })) {
    all.push_back({.top = speed_judged(drive), .top_margin = ringing_margin});
  }
  if (runs && (fastest || any([](const Finding& f) { return !f.is_at_speed(); })))
    add(present_standards(drive, with_margin));
  // A speed that the motor may never reach gives way to a cure at standstill.
  if (!runs || (!is_sure && !findings.empty())) add({Standard{}});
  return all;
}

}  // namespace pmsm_synth
