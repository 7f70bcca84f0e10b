#include "input/logs/log_layout.hpp"

#include <algorithm>
#include <cmath>

#include "input/logs/log_cells.hpp"
#include "input/tables/csv_decimals.hpp"
#include "input/text/words.hpp"
#include "input/units/measure.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

/// The layout is told from this many lines that are not empty.
constexpr std::size_t lines_looked_at = 400;
/// A line of more numbers than this is a channel, and no row.
constexpr std::size_t most_columns = 256;
/// A preamble may have a few runs of lines that look like samples.
constexpr int most_blocks = 8;
constexpr std::size_t fewest_in_a_line = 16;

enum class Holds { number, gap, text };

struct HeadLine {
  std::vector<std::string> cells;
  std::vector<Holds> holds;
  std::size_t start = 0;   ///< in bytes
  std::size_t number = 0;  ///< of the lines before it
};

Holds content_of_cell(std::string_view cell) {
  // At the wrong delimiter a whole row is one cell, which would be slow to turn down.
  if (std::ranges::count(cell, ',') > 2 || std::ranges::count(cell, '.') > 2 || contains(cell, ';'))
    return Holds::text;
  const std::optional<double> value = log_number(cell, contains(cell, ',') && !contains(cell, '.'));
  if (!value) return Holds::text;
  return std::isnan(*value) ? Holds::gap : Holds::number;
}

/// "[1.5" and "2.5]", as a list is printed.
void strip_list_brackets(std::vector<std::string>& cells) {
  if (cells.size() < fewest_in_a_line) return;
  if (cells.front().starts_with('[')) cells.front().erase(0, 1);
  if (cells.back().ends_with(']')) cells.back().pop_back();
}

/// Between spaces, the "#" before a heading and the unit after a name are no cells of their own.
void rejoin_words(std::vector<std::string>& cells) {
  if (cells.size() > 1 && (cells.front() == "#" || cells.front() == "%"))
    cells.erase(cells.begin());
  for (std::size_t k = cells.size(); k-- > 1 && cells.size() <= most_columns;) {
    if (!contains("([", cells[k].front()) || contains(")]", cells[k - 1].back())) continue;
    cells[k - 1] += " " + cells[k];
    cells.erase(cells.begin() + static_cast<std::ptrdiff_t>(k));
  }
}

std::size_t count_known(const std::vector<LogColumn>& columns) {
  return columns.size() -
         static_cast<std::size_t>(std::ranges::count(columns, LogKey::none, &LogColumn::key));
}

/// The start of a log, split at one delimiter.
class HeadReading {
 public:
  HeadReading(std::string_view text, char delimiter) : delimiter_(delimiter) {
    LogSplitter splitter(delimiter);
    std::string_view rest = text;
    for (std::size_t number = 0; !rest.empty() && lines_.size() < lines_looked_at; ++number) {
      HeadLine line{.start = text.size() - rest.size(), .number = number};
      for (const std::string_view cell : splitter.cells(take_line(rest))) {
        if (line.cells.size() <= most_columns) line.cells.emplace_back(cell);
      }
      if (delimiter == ' ') rejoin_words(line.cells);
      strip_list_brackets(line.cells);
      for (const std::string& cell : line.cells) line.holds.push_back(content_of_cell(cell));
      if (!line.cells.empty()) lines_.push_back(std::move(line));
    }
    find_numeric_columns();
  }

  /// The channels that its heading names, and then the share of its cells that are numbers.
  using Merit = std::pair<std::size_t, double>;

  std::optional<LogLayout> layout(const std::vector<LogRule>& rules, Merit& merit) const {
    std::optional<LogLayout> best;
    int blocks = 0;
    for (std::size_t k = 0; k < lines_.size() && blocks < most_blocks; ++k) {
      if (!is_data(lines_[k]) || (k > 0 && is_data(lines_[k - 1]))) continue;
      ++blocks;
      LogLayout layout = layout_above(k, rules);
      const std::size_t keys = count_known(layout.columns);
      if (!best || keys > merit.first) {
        best = std::move(layout);
        merit = {keys, numeric_share_};
      }
    }
    // "0,25" is one number, unless a heading or a rule says that there are two.
    if (best && best->columns.size() == 2 && has_halves() && !best->has_heading() && rules.empty())
      merit.second /= 2;
    return best;
  }

 private:
  /// Those that hold a number in most of the later lines.
  void find_numeric_columns() {
    std::vector<std::size_t> numbers(most_columns + 1);
    double cells = 0;
    for (std::size_t k = lines_.size() / 2; k < lines_.size(); ++k) {
      for (std::size_t column = 0; column < lines_[k].cells.size(); ++column) {
        const std::string& cell = lines_[k].cells[column];
        cells += cell.empty() ? 0 : 1;
        if (lines_[k].holds[column] != Holds::number) continue;
        ++numbers[column];
        ++numeric_share_;
      }
    }
    numeric_share_ /= std::max(cells, 1.0);
    const std::size_t most = std::ranges::max(numbers);
    for (const std::size_t count : numbers) numeric_.push_back(4 * count > most);
    while (!numeric_.empty() && !numeric_.back()) numeric_.pop_back();
  }

  [[nodiscard]] bool is_data(const HeadLine& line) const {
    bool any = false;
    for (std::size_t k = 0; k < std::min(numeric_.size(), line.cells.size()); ++k) {
      if (!numeric_[k]) continue;
      if (line.holds[k] == Holds::text) return false;
      any = any || line.holds[k] == Holds::number;
    }
    return any;
  }

  [[nodiscard]] bool is_units(const HeadLine& line) const {
    bool any = false;
    for (std::size_t k = 0; k < std::min(numeric_.size(), line.cells.size()); ++k) {
      if (is_log_unit(line.cells[k])) {
        any = true;
      } else if (read_log_heading(line.cells[k]).key != LogKey::none) {
        return false;
      }
    }
    return any;
  }

  /// Whether all rows are of two whole numbers, the second without a sign, and not numbered.
  [[nodiscard]] bool has_halves() const {
    const auto are_halves = [&](const HeadLine& line) {
      return !is_data(line) || (!contains(line.cells.front(), '.') &&
                                (line.cells.size() == 1 ||
                                 (is_digit(line.cells[1][0]) && !contains(line.cells[1], '.'))));
    };
    const auto first = [&](std::size_t k) {
      return log_number(lines_[k].cells[0], false).value_or(0);
    };
    const std::size_t middle = lines_.size() / 2;
    return std::ranges::all_of(lines_, are_halves) &&
           first(lines_.size() - 1) - first(middle) !=
               static_cast<double>(lines_.size() - 1 - middle);
  }

  [[nodiscard]] bool has_decimal_comma(std::size_t first) const {
    DecimalMarks marks(delimiter_);
    for (std::size_t k = first; k < lines_.size(); ++k) {
      for (const std::string& cell : lines_[k].cells) {
        if (is_bare_number(cell)) marks.learn(0, cell);
      }
    }
    // Where nothing else tells, a comma in a log hardly ever sets off thousands.
    const auto settled = if_valid([&] { return marks.settled(0, "1,234", Dimension::frequency); });
    return delimiter_ != ',' ? settled != "1234" : settled == "1.234";
  }

  [[nodiscard]] std::vector<LogColumn> columns_of(const HeadLine& heading, const HeadLine& units,
                                                  const std::vector<LogRule>& rules) const {
    std::vector<LogColumn> columns(numeric_.size());
    for (std::size_t k = 0; k < columns.size(); ++k) {
      LogColumn& column = columns[k];
      if (k < heading.cells.size()) column = read_log_heading(heading.cells[k]);
      if (k < units.cells.size() && column.unit.kind == LogUnit::Kind::unstated) {
        if (log_unit(units.cells[k], LogKey::time).kind == LogUnit::Kind::known && k == 0)
          column = {column.heading, LogKey::time, LogColumn::Claim::named};
        column.unit = log_unit(units.cells[k], column.key);
      }
      const LogColumn plain = column;
      for (const LogRule& rule : rules) {
        if (rule.fits(plain.heading)) column = under_rule(plain, rule);
      }
      if (!numeric_[k] && column.claim != LogColumn::Claim::by_rule) column.key = LogKey::none;
    }
    return columns;
  }

  /// A Rigol numbers its rows, and has the time between them below "Increment".
  static void take_increment(const HeadLine& heading, const HeadLine& units, LogLayout& layout) {
    const auto k = static_cast<std::size_t>(std::ranges::find(heading.cells, "Increment") -
                                            heading.cells.begin());
    if (k >= heading.cells.size() || k >= units.cells.size()) return;
    const double step = log_number(units.cells[k], layout.decimal_comma).value_or(0);
    if (step > 0) layout.columns.front().unit = {LogUnit::Kind::known, step};
  }

  /// For the samples that start in line `first`.
  [[nodiscard]] LogLayout layout_above(std::size_t first, const std::vector<LogRule>& rules) const {
    LogLayout layout{.delimiter = delimiter_,
                     .decimal_comma = has_decimal_comma(first),
                     .only_numbers = std::ranges::count(lines_[first].holds, Holds::text) == 0,
                     .length = lines_[first].start,
                     .lines = lines_[first].number};
    const std::size_t width = lines_[first].cells.size();
    layout.one_line =
        width > most_columns || (width >= fewest_in_a_line && first + 1 == lines_.size());
    if (layout.one_line) {
      layout.columns.resize(1);
      return layout;
    }
    const HeadLine none;
    std::size_t end = first;
    const HeadLine& units = end > 0 && is_units(lines_[end - 1]) ? lines_[--end] : none;
    layout.columns = columns_of(none, units, rules);
    std::size_t most = 0;
    for (std::size_t k = end; k-- > 0 && end - k <= 3 && !is_data(lines_[k]);) {
      std::vector<LogColumn> columns = columns_of(lines_[k], units, rules);
      const std::size_t keys = count_known(columns);
      if (keys <= most && (layout.has_heading() || lines_[k].cells.size() < numeric_.size()))
        continue;
      most = keys;
      layout.columns = std::move(columns);
      layout.heading_cells = lines_[k].cells;
      take_increment(lines_[k], units, layout);
    }
    return layout;
  }

  char delimiter_;
  std::vector<HeadLine> lines_;
  std::vector<bool> numeric_;
  double numeric_share_ = 0;
};

/// A rule that fits no heading may name a column by its number or its letter.
void apply_rules_by_place(const std::vector<LogRule>& rules, std::vector<LogColumn>& columns) {
  for (const LogRule& rule : rules) {
    if (std::ranges::any_of(columns, [&](const LogColumn& c) { return rule.fits(c.heading); }))
      continue;
    for (std::size_t k = 0; k < columns.size(); ++k) {
      if (rule.fits_place(k)) columns[k] = under_rule(columns[k], rule);
    }
  }
}

}  // namespace

std::string_view take_line(std::string_view& text) {
  const auto* end = std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; });
  const std::string_view line(text.begin(), end);
  text.remove_prefix(line.size());
  text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
  return line;
}

std::optional<LogLayout> find_log_layout(std::string_view text, const std::vector<LogRule>& rules) {
  std::optional<LogLayout> best;
  HeadReading::Merit highest;
  for (const char delimiter : {',', ';', '\t', '|', ' '}) {
    if (!contains(text, delimiter) && !contains(",;", delimiter)) continue;
    HeadReading::Merit merit;
    std::optional<LogLayout> layout = HeadReading(text, delimiter).layout(rules, merit);
    // A heading of one cell over two columns stands over one number with a decimal comma.
    if (layout && layout->heading_cells.size() == 1 && layout->columns.size() > 1)
      merit.second /= 2;
    if (layout && merit > highest) {
      best = std::move(layout);
      highest = merit;
    }
  }
  if (best) apply_rules_by_place(rules, best->columns);
  return best;
}

}  // namespace pmsm_synth
