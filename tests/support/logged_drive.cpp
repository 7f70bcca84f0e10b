#include "support/logged_drive.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace pmsm_synth::test {

CurrentLog LoggedDrive::run(const std::vector<double>& reference, unsigned seed) const {
  const double T = 1 / rate;
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  const Controller law = controller ? controller() : nullptr;
  ReferenceMotor winding(motor, omega);
  ReferenceFilter analog{analog_filter};
  const auto whole = static_cast<std::size_t>(delay);
  const double late = delay - static_cast<double>(whole);
  std::deque<Complex> commands(whole + 1);
  const auto hold = [&](Complex voltage, double duration) {
    const int parts = analog_filter > 0 || dead_voltage > 0 ? 8 : 1;
    for (int k = 0; k < parts && duration > 0; ++k) {
      const double sign = std::tanh(winding.current().imag() / 0.05);
      winding.apply(voltage - Complex(0, dead_voltage * sign) * winding.axis(), duration / parts,
                    1);
      analog.follow(winding.current() * winding.axis(), duration / parts);
    }
  };

  CurrentLog log{.sampling_frequency = rate, .q = {.reference = reference}};
  Complex seen;
  Complex integral;
  for (const double wanted : reference) {
    const Complex error_of_sensor{noise * normal(random), noise * normal(random)};
    const Complex reading = analog.output / winding.axis() + error_of_sensor;
    seen += (reading - seen) * T / (dq_filter + T);
    const Complex logged = logs_winding ? winding.current() + error_of_sensor : seen;
    Complex voltage;
    if (law) {
      const Dq command = law({{0, wanted}, {seen.real(), seen.imag()}, omega});
      voltage = {command.d, command.q};
    } else {
      const Complex error = Complex(0, wanted) - seen;
      voltage =
          (gains.kp + gains.ki * T) * error + integral + Complex(0, gains.feedforward * wanted);
      if (gains.winds_up || std::abs(voltage) <= voltage_limit) integral += gains.ki * T * error;
    }
    voltage *= std::min(1.0, voltage_limit / std::abs(voltage));
    log.d.current.push_back(logged.real());
    log.q.current.push_back(logged.imag());
    log.q.voltage.push_back(voltage.imag());
    commands.push_back(voltage * winding.axis());
    hold(commands[0], late * T);
    hold(commands[1], (1 - late) * T);
    commands.pop_front();
  }
  return log;
}

TrueResponse true_response(LoggedDrive drive) {
  drive.noise = drive.dead_voltage = 0;
  drive.voltage_limit = 1e9;
  const std::vector<double> step = drive.run(std::vector<double>(1200, 1.0)).q.current;
  const auto gain = [&](double frequency) {
    Complex sum;
    for (std::size_t k = step.size(); --k > 0;)
      sum = sum * std::polar(1.0, frequency) + step[k] - step[k - 1];
    return std::abs(sum);
  };
  double edge = 0.002;
  for (const double ratio : {1.1, 1.01, 1.001, 1.0001}) {
    while (gain(edge * ratio) > std::sqrt(0.5) && edge < pi) edge *= ratio;
  }
  const auto crossing = [&](double level) {
    const auto above = std::ranges::find_if(step, [&](double y) { return y >= level; });
    return static_cast<double>(above - step.begin()) - (*above - level) / (*above - *(above - 1));
  };
  return {edge * drive.rate / two_pi, (crossing(0.9) - crossing(0.1)) / drive.rate,
          std::max(std::ranges::max(step) - 1, 0.0)};
}

std::vector<double> square_wave(std::size_t rows, std::size_t half, double low, double high) {
  std::vector<double> wave(rows);
  for (std::size_t k = half / 2; k < rows; ++k)
    wave[k] = (k - half / 2) / half % 2 == 0 ? high : low;
  return wave;
}

std::vector<double> chirp(std::size_t rows, double amplitude) {
  std::vector<double> wave;
  double phase = 0;
  for (std::size_t k = 0; k < rows; ++k) {
    wave.push_back(amplitude * std::sin(phase));
    phase += two_pi * 0.002 * std::pow(125, static_cast<double>(k) / static_cast<double>(rows));
  }
  return wave;
}

std::vector<double> random_steps(std::size_t rows, double amplitude, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<double> wave{0};
  while (wave.size() < rows)
    wave.push_back(random() % 4 > 0 ? wave.back() : (wave.back() > 0 ? -amplitude : amplitude));
  return wave;
}

std::string csv_of(const CurrentLog& log) {
  std::string text = "time,i_q_ref,i_q\n";
  for (std::size_t k = 0; k < log.rows(); ++k)
    text += fmt::format("{:.7f},{:.5f},{:.5f}\n", static_cast<double>(k) * log.period(),
                        log.q.reference[k], log.q.current[k]);
  return text;
}

}  // namespace pmsm_synth::test
