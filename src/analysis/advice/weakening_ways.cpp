#include <algorithm>

#include "analysis/advice/advice.hpp"
#include "pmsm_synth/analysis/weakening.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth {

std::optional<double> weakening_way(Trials& trials, const Specification& spec) {
  const double i_max = spec.envelope.i_max;
  const Specification most = with(spec, Lever::i_d_max, i_max);
  if (!most.follows_supply()) {
    const Specification least = with(spec, Lever::i_d_max, round_up(i_max / 100, 2));
    const Verdict verdict = trials.verdict(least);
    return verdict.passed() ? std::nullopt
                            : trials.first_passing(least, verdict, Lever::i_d_max, {i_max});
  }
  // The supply then decides the torque, and nearly any would pass. So it has to be worth the heat.
  constexpr double least_gain = 0.25;  // of the torque at standstill
  const Design draft = trials.draft(most);
  const TorquePoint top = torque_point(draft, spec.envelope.speed_max);
  if (!top.current || top.torque - top.plain_torque < least_gain * torque_point(draft, 0).torque)
    return std::nullopt;
  for (const double i_d : {std::min(round_up(-top.current->d, 2), i_max), i_max}) {
    if (trials.pass(with(spec, Lever::i_d_max, i_d))) return i_d;
  }
  return std::nullopt;
}

std::optional<Specification> weakened_with_less_signal(Trials& trials, const Specification& spec) {
  Specification both = spec;
  both.target.signal_current.reset();
  const std::optional<double> i_d = weakening_way(trials, both);
  if (!i_d) return std::nullopt;
  both.envelope.i_d_max = *i_d;
  const double signal = largest_signal(trials.draft(both)).value;
  if (!(signal > 0 && signal < spec.signal_current())) return std::nullopt;
  both.target.signal_current = round_down(signal, 2);
  return trials.pass(both) ? std::optional{both} : std::nullopt;
}

}  // namespace pmsm_synth
