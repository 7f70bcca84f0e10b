#include "input/logs/log_clock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "input/logs/log_time.hpp"
#include "input/units/number.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

constexpr const char* state_the_rate =
    "state the loop's rate, as in --set \"drive.sampling_frequency=20 kHz\"";

void keep_rows(LogRows& rows, const std::vector<bool>& kept) {
  for (LogRows::Channel& channel : rows.channels) {
    std::size_t row = 0;
    std::erase_if(channel.values, [&](double /*value*/) { return !kept[row++]; });
  }
  std::size_t row = 0;
  std::size_t count = 0;
  for (std::size_t& start : rows.breaks) {
    for (; row < start; ++row) count += kept[row] ? 1U : 0U;
    start = count;
  }
}

/// Drops the rows without a time and those that were saved twice, and puts the oldest first.
void order_by_time(LogRows& rows) {
  const std::vector<double>& stamps = rows[LogKey::time].values;
  std::vector<bool> kept(stamps.size());
  std::size_t repeated = 0;
  std::size_t falling = 0;
  for (std::size_t k = 1; k < stamps.size(); ++k) {
    repeated += stamps[k] == stamps[k - 1] ? 1U : 0U;
    falling += stamps[k] < stamps[k - 1] ? 1U : 0U;
  }
  for (std::size_t k = 0; k < stamps.size(); ++k) {
    const auto is_same = [&](const LogRows::Channel& channel) {
      return channel.values.empty() || channel.values[k] == channel.values[k - 1];
    };
    const bool twice =
        k > 0 && 20 * repeated < stamps.size() && std::ranges::all_of(rows.channels, is_same);
    kept[k] = !std::isnan(stamps[k]) && !twice;
  }
  keep_rows(rows, kept);
  if (2 * falling <= kept.size()) return;
  for (LogRows::Channel& channel : rows.channels) std::ranges::reverse(channel.values);
  for (std::size_t& start : rows.breaks) start = rows.size() - start;
  std::ranges::reverse(rows.breaks);
}

/// The seconds that one unit of the time column stands for, when its rows are `step` units apart.
double time_unit(LogRows& rows, double step, const StatedRate& stated_rate) {
  const LogColumn& column = rows[LogKey::time].column;
  if (column.unit.kind == LogUnit::Kind::known) return column.unit.size;
  const std::string name = column.heading.empty() ? "HEADING" : printable(column.heading);
  const std::string cure = fmt::format("--column \"{}=time [us]\"", name);
  if (column.unit.kind == LogUnit::Kind::foreign) {
    rows.refuse(fmt::format("{} is no unit of time; state one, as in {}",
                            quoted_excerpt(column.unit.text), cure));
  }
  // No current loop runs at under 50 Hz.
  constexpr double longest_period = 0.02;
  const bool counts = column.unit.kind == LogUnit::Kind::counts ||
                      column.claim == LogColumn::Claim::without_axis || std::abs(step - 1) < 1e-9;
  if (step < longest_period) return 1;
  if (const std::optional<double> stated = stated_rate()) {
    for (const double unit : {1e-3, 1e-6, 1e-9}) {
      if (std::abs(step * unit * *stated - 1) < 0.01) return unit;
    }
    if (counts) return 1 / (step * *stated);
  }
  if (counts)
    rows.refuse(fmt::format("column {} counts the rows, but gives no time; {}",
                            quoted_excerpt(column.heading), state_the_rate));
  const bool milliseconds = step < 2;
  add_to(rows.warnings,
         "The time has no unit and goes in steps of {:.4g}, so it is read as {}. If that is wrong, "
         "state its unit as in {}.",
         step, milliseconds ? "ms" : "µs", cure);
  return milliseconds ? 1e-3 : 1e-6;
}

/// The shortest number that the stamps leave room for.
double round_rate(double rate, double error) {
  for (int digits = 2; digits < 8; ++digits) {
    for (const double round : {round_down(rate, digits), round_up(rate, digits)}) {
      if (std::abs(round / rate - 1) <= std::min(4 * error, 1e-3) + 1e-7)
        return without_noise(round);
    }
  }
  return rate;
}

void spread_rows(LogRows& rows, const TimeGrid& grid) {
  rows.breaks.assign(grid.segment_starts.begin() + 1, grid.segment_starts.end());
  if (grid.dropped == 0) return;
  if (grid.places.back() >= max_log_rows) rows.refuse(too_many_rows());
  for (LogRows::Channel& channel : rows.channels) {
    if (channel.values.empty()) continue;
    std::vector<double> spread(grid.places.back() + 1, NAN);
    for (std::size_t k = 0; k < grid.places.size(); ++k) spread[grid.places[k]] = channel.values[k];
    channel.values = std::move(spread);
  }
}

void break_at_segments(LogRows& rows) {
  const std::vector<double> segments = std::exchange(rows[LogKey::segment].values, {});
  for (std::size_t k = 1; k < segments.size(); ++k) {
    if (std::abs(segments[k] - segments[k - 1]) > 0) rows.breaks.push_back(k);
  }
  std::ranges::sort(rows.breaks);
  rows.breaks.erase(std::unique(rows.breaks.begin(), rows.breaks.end()), rows.breaks.end());
  std::erase_if(rows.breaks, [&](std::size_t row) { return row == 0 || row >= rows.size(); });
}

}  // namespace

LogClock put_on_clock(LogRows& rows, const StatedRate& stated_rate) {
  if (rows.has(LogKey::time)) order_by_time(rows);
  break_at_segments(rows);
  if (rows.from_probe) return {.rate = rows.head["sampling_frequency"]};
  const TimeGrid grid = time_grid(std::exchange(rows[LogKey::time].values, {}), rows.breaks);
  if (grid.step == 0) {
    const std::optional<double> stated = stated_rate();
    if (!stated) rows.refuse(fmt::format("it has no column of times; {}", state_the_rate));
    add_to(rows.assumptions, "the rows are {} apart, and none was dropped",
           engineering(1 / *stated, "s"));
    return {.rate = *stated};
  }
  const double unit = time_unit(rows, grid.step, stated_rate);
  const LogClock clock{round_rate(1 / (grid.step * unit), grid.step_error), grid.start * unit,
                       grid.dropped};
  if (!(clock.rate > 1e-3 && clock.rate < 1e12))
    rows.refuse(
        fmt::format("its rows are {:.3g} s apart; check the unit of its time", grid.step * unit));
  if (grid.coarse || grid.jitter > 0.35) {
    add_to(rows.warnings,
           "The time is too {} to show a dropped sample. The rows are taken to be evenly spaced, "
           "at {}; if they are not, log within the loop's interrupt.",
           grid.coarse ? "coarse" : "uneven", engineering(clock.rate, "Hz"));
  }
  spread_rows(rows, grid);
  return clock;
}

}  // namespace pmsm_synth
