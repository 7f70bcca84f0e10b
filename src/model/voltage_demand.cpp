#include "model/voltage_demand.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "model/loop_equation.hpp"
#include "numerics/search.hpp"

namespace pmsm_synth {
namespace {

/// The q column of G.
std::array<std::complex<double>, 2> command_phasors(const LinearLoop& loop, double frequency) {
  return SineResponse(loop.equation(), frequency).of(plant_of(loop).command, 1);
}

PlanePoint q_column(const Matrix& m) { return {m(0, 1), m(1, 1)}; }

}  // namespace

struct VoltageDemand::Peak {
  PlanePoint voltage;
  Dq rest;
  double frequency = 0;  ///< of the sine, rad/sample
};

References references_at(const Specification& spec, double speed) {
  const double current = spec.envelope.current_at(speed);
  return {current, std::min(spec.signal_current(), current), spec.target.voltage_sizing};
}

VoltageDemand::VoltageDemand(LinearLoop loop) : loop_(std::move(loop)) {
  const Vector& idle = plant_of(loop_).idle_command;
  const SineResponse settled(loop_.equation(), 0);
  const auto per_amp_on = [&](int axis) {
    const auto G = settled.of(plant_of(loop_).command, axis);
    return PlanePoint{G[0].real(), G[1].real()};
  };
  idle_ = {idle.x(), idle.y()};
  per_d_amp_ = per_amp_on(0);
  per_amp_ = per_amp_on(1);
}

double VoltageDemand::steady(double current) const {
  return std::max(std::abs(idle_ + current * per_amp_), std::abs(idle_ - current * per_amp_));
}

template <typename Farthest>
VoltageDemand::Peak VoltageDemand::at_worse_rest(const References& references,
                                                 Farthest farthest) const {
  const auto about = [&](Dq rest) {
    return Peak{farthest(idle_ + rest.q * per_amp_ + rest.d * per_d_amp_), rest};
  };
  Peak worst = about(references.first_rest());
  const auto consider = [&](Dq rest) {
    const Peak peak = about(rest);
    if (std::norm(peak.voltage) > std::norm(worst.voltage)) worst = peak;
  };
  if (references.rests.empty() && worst.rest.q != 0) consider({0, -worst.rest.q});
  for (std::size_t k = 1; k < references.rests.size(); ++k) consider(references.rests[k]);
  return worst;
}

VoltageDemand::Peak VoltageDemand::sine_peak(const References& references) const {
  const auto at = [&](double frequency) {
    const auto G = command_phasors(loop_, frequency);
    const Ellipse swept(references.signal * G[0], references.signal * G[1]);
    Peak peak = at_worse_rest(references, [&](PlanePoint v) { return swept.farthest(v); });
    peak.frequency = frequency;
    return peak;
  };
  const auto squared = [&](double frequency) { return std::norm(at(frequency).voltage); };
  return at(maximum(squared, loop_.equation().shared->grid).at);
}

VoltageDemand::Peak VoltageDemand::any_peak(const References& references, double floor) const {
  ImpulseResponse impulse(loop_, plant_of(loop_).command);
  std::vector<PlanePoint> terms;
  const auto add_block = [&](std::size_t length) {
    double size = 0;
    for (std::size_t k = 0; k < length; ++k)
      size += std::sqrt(std::norm(terms.emplace_back(q_column(impulse.next()))));
    return size;
  };
  add_block(static_cast<std::size_t>(std::clamp(6 / loop_.setting().band_edge(), 32.0, 1e5)));
  // The response is doubled in length until what is left of it no longer counts. By then its two
  // newest blocks begin a geometric series, whose sum is added as if it all pointed outwards.
  for (;;) {
    const std::size_t length = terms.size() / 2;
    const double older = add_block(length);
    const double newer = add_block(length);
    const double tail =
        references.signal * (newer < older ? newer * newer / (older - newer) : newer);
    const Zonogon filled(terms);
    Peak peak = at_worse_rest(references,
                              [&](PlanePoint v) { return filled.farthest(v, references.signal); });
    const double size = std::abs(peak.voltage);
    const bool known = newer < older || tail <= 1e-12 * size;
    if ((known && (tail <= 1e-5 * size || size + tail < floor)) || terms.size() > 200'000) {
      if (size > 0) peak.voltage *= 1 + tail / size;
      return peak;
    }
  }
}

double VoltageDemand::most(const References& references, double floor) const {
  if (references.signal == 0) return std::abs(at_worse_rest(references, std::identity{}).voltage);
  const bool sine = references.sizing == VoltageSizing::sinusoidal;
  return std::abs((sine ? sine_peak(references) : any_peak(references, floor)).voltage);
}

std::vector<Dq> VoltageDemand::worst_reference(const References& references, int count) const {
  // Built backwards from the last sample, so that each one pushes the voltage outwards there.
  std::vector<Dq> samples;
  if (references.signal == 0) {
    samples.assign(static_cast<std::size_t>(count),
                   at_worse_rest(references, std::identity{}).rest);
  } else if (references.sizing == VoltageSizing::sinusoidal) {
    const Peak peak = sine_peak(references);
    const auto G = command_phasors(loop_, peak.frequency);
    const double lead = std::arg(peak.voltage.real() * G[0] + peak.voltage.imag() * G[1]);
    for (int k = 0; k < count; ++k)
      samples.push_back(
          {peak.rest.d, peak.rest.q + references.signal * std::cos(k * peak.frequency + lead)});
  } else {
    const Peak peak = any_peak(references, 0);
    ImpulseResponse impulse(loop_, plant_of(loop_).command);
    for (int k = 0; k < count; ++k) {
      const double outwards = (q_column(impulse.next()) * std::conj(peak.voltage)).real();
      samples.push_back({peak.rest.d, peak.rest.q + std::copysign(references.signal, outwards)});
    }
  }
  std::ranges::reverse(samples);
  return samples;
}

}  // namespace pmsm_synth
