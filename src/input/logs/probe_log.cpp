#include "input/logs/probe_log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "input/logs/log_cells.hpp"
#include "input/logs/log_layout.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

constexpr const char* send_again = "send it again, as it stays in the probe's state";

/// What follows the "#" of `line`, less what a spreadsheet or a terminal has put after it.
std::string comment_in(std::string_view line) {
  const std::size_t start = line.find('#');
  if (start == std::string_view::npos) return "";
  line = line.substr(start + 1);
  line = line.substr(0, line.find_first_of("\";\t\x1B"));
  return trimmed(line.substr(0, line.find_last_not_of(", ") + 1));
}

}  // namespace

std::string take_probe_head(std::string_view capture, LogRows& rows) {
  std::vector<std::string_view> lines;
  constexpr std::size_t none = std::string_view::npos;
  std::size_t begun = none;  // the first line of a log that has not ended yet
  std::size_t first = 0;
  std::size_t end = 0;
  while (!capture.empty()) {
    const std::string_view line = lines.emplace_back(take_line(capture));
    if (contains(line, probe_log_mark)) begun = lines.size() - 1;
    if (begun != none && comment_in(line).starts_with("end")) {
      first = begun;
      end = lines.size() - 1;
      begun = none;
    }
  }
  if (end == 0)
    rows.refuse(fmt::format("the probe's log is cut off before \"# end\"; {}", send_again));
  const std::string version = comment_in(
      "#" +
      std::string(lines[first].substr(lines[first].find(probe_log_mark) + probe_log_mark.size())));
  if (version != "1") {
    rows.refuse(
        fmt::format("the probe's log is of version {}, and this program reads version 1; "
                    "use the pmsm-synth that made the probe",
                    quoted_excerpt(version)));
  }
  std::string table(first + 1, '\n');
  for (std::size_t k = first + 1; k < end; ++k) {
    const std::string comment = comment_in(lines[k]);
    table.append(comment.empty() ? lines[k] : "").append("\n");
    const std::size_t equals = comment.find('=');
    if (equals == std::string::npos) continue;
    const std::string number = trimmed(comment.substr(equals + 1));
    const double value = log_number(number, contains(number, ',')).value_or(NAN);
    if (std::isnan(value)) {
      rows.refuse(fmt::format("line {}: {} is not a number; {}", k + 1, quoted_excerpt(number),
                              send_again));
    }
    rows.head[trimmed(comment.substr(0, equals))] = value;
  }
  return table;
}

void check_probe_rows(LogRows& rows) {
  for (const char* key : {"sampling_frequency", "rows"}) {
    if (!(rows.head[key] > 0))
      rows.refuse(fmt::format("the probe's log has lost its line \"# {}\"; {}", key, send_again));
  }
  using enum LogKey;
  const std::array keys{time, segment, v_d, v_q, i_d, i_q};
  if (!std::ranges::all_of(keys, [&](LogKey key) { return rows.has(key); }))
    rows.refuse(fmt::format("the probe's log has lost its heading; {}", send_again));
  std::size_t whole = 0;
  while (
      whole < rows.size() && rows[time].values[whole] == static_cast<double>(whole) &&
      std::ranges::none_of(keys, [&](LogKey key) { return std::isnan(rows[key].values[whole]); })) {
    ++whole;
  }
  if (whole < rows.size() || static_cast<double>(whole) != rows.head["rows"])
    rows.refuse(fmt::format("the probe's log has lost sample {}; {}", whole, send_again));
  rows[time].values = {};
  rows.assumptions.clear();
}

}  // namespace pmsm_synth
