// Which rows of a log count, and what else a winding's model takes from them.

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "analysis/identify/winding_model.hpp"

namespace pmsm_synth {

WindingRows::WindingRows(const CurrentLog& log, std::size_t first, std::size_t end)
    : log_(&log), first_(first), end_(end), left_out_(end - first) {
  const auto is_there = [&](const std::vector<double>& values) {
    const auto known = std::ranges::count_if(values, [](double x) { return std::isfinite(x); });
    return values.size() >= end && 4 * static_cast<std::size_t>(known) > values.size();
  };
  for (const std::size_t axis : {0U, 1U}) {
    const AxisLog& logged = axis == 0 ? log.d : log.q;
    if (!is_there(logged.current) || !is_there(logged.voltage)) continue;
    axes_.push_back(axis);
    double last = std::numeric_limits<double>::quiet_NaN();
    for (const double v : std::span(logged.voltage).subspan(first, length())) {
      if (!std::isfinite(v)) continue;
      changes_.at(axis) += std::isfinite(last) && v != last ? 1 : 0;
      last = v;
    }
  }
  is_stepwise_ = 20 * (changes_[0] + changes_[1]) < length();
  if (is_stepwise_) bridge_voltages();
  // A lone step at the very start leaves no rows that would show the motor settled before it, so
  // that is taken for granted.
  const auto is_as_at_first = [&](std::size_t k) {
    return voltage(k) == voltage(0) && voltage(size() - length() + k) == voltage(size() - length());
  };
  while (is_stepwise_ && first_step_ < length() && size() > 0 && is_as_at_first(first_step_))
    ++first_step_;
  starts_settled_ = first_step_ > 0 && first_step_ < 20 && log.segment_starts.size() == 1 &&
                    std::max(changes_[0], changes_[1]) == 1;
  set_memory(0);
}

const AxisLog& WindingRows::channel(std::size_t slot) const {
  return axes_[slot] == 0 ? log_->d : log_->q;
}

double WindingRows::current(std::size_t residual) const {
  return channel(slot_of(residual)).current[first_ + row_of(residual)];
}

double WindingRows::voltage(std::size_t residual) const {
  return voltages(slot_of(residual))[row_of(residual)];
}

bool WindingRows::opens_segment(std::size_t residual) const {
  const std::size_t row = row_of(residual);
  return row == 0 || std::ranges::binary_search(log_->segment_starts, first_ + row);
}

std::span<const double> WindingRows::voltages(std::size_t slot) const {
  if (!bridged_.at(slot).empty()) return bridged_.at(slot);
  return std::span(channel(slot).voltage).subspan(first_, length());
}

/// A voltage that seldom changes has stayed as it was across a short gap with equal ends.
void WindingRows::bridge_voltages() {
  for (std::size_t slot = 0; slot < axes_.size(); ++slot) {
    const std::span<const double> v = voltages(slot);
    std::size_t last = 0;
    for (std::size_t k = 1; k < v.size(); ++k) {
      if (!std::isfinite(v[k])) continue;
      if (k > last + 1 && k <= last + 8 && v[k] == v[last]) {
        std::vector<double>& bridged = bridged_.at(slot);
        if (bridged.empty()) bridged.assign(v.begin(), v.end());
        std::ranges::fill(std::span(bridged).subspan(last, k - last), v[k]);
      }
      last = k;
    }
  }
}

void WindingRows::set_memory(std::size_t rows) {
  const auto has = [&](std::size_t k, auto value) {
    return std::isfinite((this->*value)(k)) && std::isfinite((this->*value)(k + size() - length()));
  };
  runs_.clear();
  used_.assign(length(), 0);
  for (std::size_t segment = 0; segment < log_->segment_starts.size() && size() > 0; ++segment) {
    const std::size_t start = std::clamp(log_->segment_starts[segment], first_, end_) - first_;
    const std::size_t end = std::clamp(log_->segment_end(segment), first_, end_) - first_;
    const std::size_t earlier_runs = runs_.size();
    for (std::size_t known = start, k = start; known < end; known = ++k) {
      while (k < end && has(k, &WindingRows::voltage)) ++k;
      const std::size_t first =
          known == 0 && first_step_ > 0 ? std::min(rows, first_step_ / 2) : known + rows;
      if (first + 1 >= k) continue;
      runs_.push_back({known, first, k, runs_.size() == earlier_runs});
      for (std::size_t row = first; row < k; ++row)
        used_[row] = static_cast<char>(has(row, &WindingRows::current) && left_out_[row] == 0);
    }
  }
}

void WindingRows::leave_out(std::size_t residual) {
  left_out_[row_of(residual)] = 1;
  used_[row_of(residual)] = 0;
}

int WindingRows::projected() const {
  const auto segments = std::ranges::count_if(runs_, &Run::opens_segment);
  return static_cast<int>(axes_.size() * (runs_.size() + static_cast<std::size_t>(segments)));
}

/// The sensor's offset, if the log starts with a steady current that is small beside the rest.
double WindingRows::resting_reading(std::size_t slot, double noise) const {
  const auto i = std::span(channel(slot).current).subspan(first_, length());
  double largest = 0;
  for (const double current : i) largest = std::fmax(largest, std::abs(current));
  double mean = 0;
  double count = 0;
  for (const double current : i) {
    if (!std::isfinite(current)) continue;
    if (count > 0 && std::abs(current - mean) > 4 * noise) break;
    mean += (current - mean) / ++count;
  }
  return count >= 2 && std::abs(mean) < 0.1 * largest ? mean : 0;
}

bool WindingRows::find_directions(double noise) {
  // The mean sign of a straight line from x to y is (x + y) / (|x| + |y|).
  std::array<double, 2> last{};
  std::array<double, 2> total{};
  double last_size = 0;
  const std::array<double, 2> zero{resting_reading(0, noise),
                                   axes_.size() > 1 ? resting_reading(1, noise) : 0};
  for (std::size_t slot = 0; slot < axes_.size(); ++slot) direction_.at(slot).assign(length(), 0);
  for (std::size_t k = 0; k < length(); ++k) {
    std::array<double, 2> now{current(k) - zero[0],
                              axes_.size() > 1 ? current(k + length()) - zero[1] : 0};
    double size = std::sqrt(now[0] * now[0] + now[1] * now[1]);
    if (!std::isfinite(size)) std::tie(now, size) = std::tie(last, last_size);
    if (size <= 4 * noise) now = {size = 0, 0};
    for (std::size_t slot = 0; k > 0 && size + last_size > 0 && slot < axes_.size(); ++slot) {
      const double direction = (now.at(slot) + last.at(slot)) / (size + last_size);
      direction_.at(slot)[k - 1] = static_cast<float>(direction);
      total.at(slot) += direction;
    }
    last = now;
    last_size = size;
  }
  return std::hypot(total[0], total[1]) < 0.999 * static_cast<double>(length() - 1);
}

}  // namespace pmsm_synth
