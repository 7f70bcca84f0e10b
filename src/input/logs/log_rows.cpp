#include "input/logs/log_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "input/logs/log_cells.hpp"
#include "input/logs/log_layout.hpp"
#include "input/logs/probe_log.hpp"
#include "pmsm_synth/input/motor_file.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

std::string label_of(const LogColumn& column, std::size_t k) {
  return column.heading.empty() ? std::to_string(k + 1) : quoted_excerpt(column.heading);
}

/// A stream's text, piece by piece. Beyond the head, only a wide encoding needs decoding, as
/// numbers are the same in all others.
class LogText {
 public:
  LogText(const LogStream& stream, const LogRows& rows) : stream_(stream), rows_(rows) {}

  std::string next() {
    std::string bytes = stream_.read(log_head_bytes);
    ended_ = bytes.size() < log_head_bytes;
    const bool first = !std::exchange(started_, true);
    if (first && is_workbook(bytes))
      rows_.refuse("this is a workbook or an archive; save the log as CSV");
    if (first) encoding_ = wide_encoding(bytes);
    // A terminal may start its capture with a few zero bytes.
    if (first && std::ranges::count(bytes, '\0') * 4 < std::ssize(bytes)) encoding_ = nullptr;
    if (encoding_ == nullptr) {
      if (!first) return bytes;
      std::erase(bytes, '\0');
      return decode_text(bytes).value_or("");
    }
    bytes.insert(0, std::exchange(half_pair_, {}));
    std::optional<std::string> text = decode_as(bytes, encoding_);
    if (!text && !ended_) {
      half_pair_ = bytes.substr(bytes.size() - 2);
      text = decode_as(bytes.substr(0, bytes.size() - 2), encoding_);
    }
    if (!text) rows_.refuse("this is not readable text; save the log as CSV in UTF-8");
    return first && text->starts_with("\uFEFF") ? text->substr(3) : *text;
  }

  [[nodiscard]] bool ended() const { return ended_; }

 private:
  const LogStream& stream_;
  const LogRows& rows_;
  const char* encoding_ = nullptr;
  std::string half_pair_;  ///< of UTF-16, cut off by the end of a piece
  bool started_ = false;
  bool ended_ = false;
};

/// A reference or a voltage that names no axis belongs to the only current that there is.
void follow_the_current(std::vector<LogColumn>& columns) {
  const auto names = [&](LogKey key) {
    return std::ranges::any_of(columns, [&](const LogColumn& column) {
      return column.key == key && column.claim != LogColumn::Claim::without_axis;
    });
  };
  if (names(LogKey::i_q) || names(LogKey::i_q_ref) || names(LogKey::v_q)) return;
  if (!names(LogKey::i_d) && !names(LogKey::i_d_ref) && !names(LogKey::v_d)) return;
  for (LogColumn& column : columns) {
    if (column.key == LogKey::i_q || column.key == LogKey::i_q_ref || column.key == LogKey::v_q)
      column.key = static_cast<LogKey>(static_cast<int>(column.key) - 1);
  }
}

/// Whether column `k` leaves its key to another. Two signals with an equal claim are refused.
bool gives_way(const std::vector<LogColumn>& columns, std::size_t k, const LogRows& rows) {
  const LogColumn& column = columns[k];
  const auto outranks = [&](const LogColumn& other) {
    return other.key == column.key && other.claim > column.claim;
  };
  if (std::ranges::any_of(columns, outranks)) return true;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (j == k || columns[j].key != column.key || columns[j].claim != column.claim) continue;
    if (column.key == LogKey::time || column.key == LogKey::speed) return j < k;
    rows.refuse(
        fmt::format("columns {0} and {1} could both be {2}; choose one, as in --column \"{3}={2}\"",
                    label_of(column, k), label_of(columns[j], j), name_of(column.key), k + 1));
  }
  return false;
}

/// Leaves one column to each key.
void settle_columns(std::vector<LogColumn>& columns, LogKey sole, LogRows& rows) {
  const auto is_signal = [](const LogColumn& column) {
    return column.key < LogKey::speed
               ? column.key != LogKey::time
               : column.key == LogKey::none && column.claim != LogColumn::Claim::by_rule;
  };
  const auto only = std::ranges::find_if(columns, is_signal);
  if (std::ranges::count_if(columns, is_signal) == 1 && only->key == LogKey::none) {
    *only = under_rule(*only, {.key = sole});
    only->claim = LogColumn::Claim::without_axis;
  }
  follow_the_current(columns);
  for (std::size_t k = 0; k < columns.size(); ++k) {
    LogColumn& column = columns[k];
    if (column.key != LogKey::none && gives_way(columns, k, rows)) column.key = LogKey::none;
    if (column.key == LogKey::none) {
      rows.unused.push_back(label_of(column, k));
      continue;
    }
    rows[column.key].column = column;
    if (column.heading != name_of(column.key))
      add_to(rows.assumptions, "{} = column {}", name_of(column.key), label_of(column, k));
  }
}

/// Takes the lines below the heading.
class RowReader {
 public:
  RowReader(const LogLayout& layout, LogRows& rows)
      : layout_(layout), rows_(rows), splitter_(layout.delimiter), line_(layout.lines) {
    for (std::size_t k = 0; k < layout.columns.size(); ++k) {
      if (layout.columns[k].key != LogKey::none) used_.push_back(k);
    }
  }

  /// Takes all whole lines off `text`, or all of it if it is the `last`.
  void take(std::string& text, bool last) {
    const std::string ends{'\n', layout_.one_line ? layout_.delimiter : '\r'};
    // A carriage return at the very end may be the first half of a line's ending.
    const std::size_t whole = last ? text.size() : text.find_last_of(ends, text.size() - 2) + 1;
    std::string_view rest(text.data(), whole + (!last && whole > 0 && text[whole] == '\n' ? 1 : 0));
    const std::size_t taken = rest.size();
    while (!rest.empty()) {
      const char* const end = rest.data() + rest.size();
      const std::string_view line = take_line(rest);
      cut_off_ = last && line.data() + line.size() == end;
      if (++line_ > 4 * max_log_rows) rows_.refuse(too_many_rows());
      if (layout_.one_line) {
        take_samples(line, line.data() + line.size() != end);
      } else {
        take_row(splitter_.cells(line));
      }
    }
    text.erase(0, taken);
    if (text.size() > log_head_bytes)
      rows_.refuse(fmt::format("line {} is longer than 256 KiB; is this a log?", line_ + 1));
  }

  /// A few spoilt rows are what a serial line does. Many mean that the layout is another.
  void finish() {
    if (spoilt_ == 0) return;
    if (rows_.from_probe) rows_.refuse(first_fault_ + "; send the probe's log again");
    if (spoilt_ > 2 + count_ / 50) {
      rows_.refuse(fmt::format("{}, and {} more rows cannot be read; correct them, or log again",
                               first_fault_, spoilt_ - 1));
    }
    add_to(rows_.warnings, "{} left out: {}.",
           spoilt_ == 1 ? "One row is" : fmt::format("{} rows are", spoilt_), first_fault_);
  }

 private:
  void spoil(const std::string& cause) {
    if (spoilt_++ > 0) return;
    first_fault_ = layout_.one_line ? fmt::format("value {}: {}", count_ + 1, cause)
                                    : fmt::format("line {}: {}", line_, cause);
  }

  void append() {
    if (++count_ > max_log_rows) rows_.refuse(too_many_rows());
    for (std::size_t k = 0; k < used_.size(); ++k)
      rows_[layout_.columns[used_[k]].key].values.push_back(values_[k]);
  }

  void take_samples(std::string_view part, bool ends_line) {
    for (std::string_view cell : splitter_.cells(part)) {
      if (line_done_)
        rows_.refuse("it has several long lines; give each channel a column, or a file of its own");
      if (cell.starts_with('[')) cell.remove_prefix(1);
      if (cell.ends_with(']')) cell.remove_suffix(1);
      const std::optional<double> value = log_number(cell, layout_.decimal_comma);
      if (!value) spoil(quoted_excerpt(as_utf8(cell)) + " is not a number");
      values_ = {value.value_or(NAN)};
      append();
    }
    line_done_ = line_done_ || ends_line;
  }

  /// Whether a line with text in place of a number is a message or a footer, and no spoilt row.
  [[nodiscard]] bool is_message(const std::vector<std::string_view>& cells) const {
    const bool starts_with_word = !cells.front().empty() && is_letter(cells.front().front());
    return (starts_with_word && used_.front() == 0) || std::ranges::none_of(cells, [](auto cell) {
             return std::ranges::any_of(cell, is_digit);
           });
  }

  void take_row(const std::vector<std::string_view>& cells) {
    if (cells.empty() || cells.front().starts_with('#')) return;
    if (std::ranges::equal(cells, layout_.heading_cells)) return rows_.breaks.push_back(count_);
    values_.clear();
    std::optional<std::string_view> bad;
    for (const std::size_t k : used_) {
      const std::string_view cell = k < cells.size() ? cells[k] : "";
      const std::optional<double> value = log_number(cell, layout_.decimal_comma);
      if (!value && !bad) bad = cell;
      values_.push_back(value.value_or(NAN));
    }
    if (bad && is_message(cells)) return;
    if (cut_off_ && (bad || cells.size() < layout_.columns.size())) return;
    if (width_ == 0)
      width_ = std::max({cells.size(), layout_.heading_cells.size(), layout_.columns.size()});
    if (bad) spoil(quoted_excerpt(as_utf8(*bad)) + " is not a number");
    if (!bad && cells.size() > width_)
      spoil(fmt::format("it has {} cells, not {}", cells.size(), width_));
    if (bad || cells.size() > width_) std::ranges::fill(values_, NAN);
    append();
  }

  const LogLayout& layout_;
  LogRows& rows_;
  LogSplitter splitter_;
  std::vector<std::size_t> used_;
  std::vector<double> values_;
  std::size_t line_;
  std::size_t count_ = 0;
  std::size_t width_ = 0;
  std::size_t spoilt_ = 0;
  std::string first_fault_;
  bool cut_off_ = false;  ///< the file ends within this line
  bool line_done_ = false;
};

}  // namespace

std::size_t LogRows::size() const {
  std::size_t most = 0;
  for (const Channel& channel : channels) most = std::max(most, channel.values.size());
  return most;
}

void LogRows::refuse(std::string_view cause) const {
  throw InputError({fmt::format("{}: {}", origin, cause)});
}

std::string too_many_rows() {
  return "the log has more than ten million rows; cut it down to a part in which the current moves";
}

LogRows read_log_rows(const LogStream& stream, const std::vector<LogRule>& rules, LogKey sole) {
  LogRows rows{.origin = stream.origin};
  LogText source(stream, rows);
  std::string text = source.next();
  if (trimmed(text).empty() && source.ended()) rows.refuse("the file is empty");
  rows.from_probe = contains(text, probe_log_mark);
  if (rows.from_probe) text = take_probe_head(text, rows);
  const bool complete = source.ended() || rows.from_probe;

  std::optional<LogLayout> layout = find_log_layout(text, rules);
  if (!layout || contains("{<", trimmed(text.substr(0, 100)).append(" ").front())) {
    rows.refuse(
        "this is no log, as it has no rows of numbers; a motor file or a drive's configuration "
        "goes after --against");
  }
  for (std::size_t k = 0; k < rules.size(); ++k) {
    for (std::size_t j = 0; j < layout->columns.size(); ++j) {
      if (rules[k].fits(layout->columns[j].heading) || rules[k].fits_place(j))
        rows.rules_used.push_back(k);
    }
  }
  const auto is_by_heading = [](const LogColumn& column) {
    return column.key != LogKey::none && column.claim != LogColumn::Claim::by_rule;
  };
  if (layout->has_heading() && layout->heading_cells.size() < layout->columns.size() &&
      std::ranges::any_of(layout->columns, is_by_heading)) {
    add_to(rows.warnings,
           "The heading names {} columns, but the rows have {}. The names are taken to be those of "
           "the first ones.",
           layout->heading_cells.size(), layout->columns.size());
  }
  settle_columns(layout->columns, sole, rows);

  RowReader reader(*layout, rows);
  text.erase(0, layout->length);
  for (bool last = complete; !last; last = source.ended()) {
    reader.take(text, false);
    text += source.next();
  }
  reader.take(text, true);
  reader.finish();
  if (rows.from_probe) check_probe_rows(rows);
  return rows;
}

}  // namespace pmsm_synth
