#include <algorithm>

#include "output/render/document.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {

std::string to_text(Table table, std::string_view indent) {
  std::vector<Table::Row>& rows = table.rows;
  rows.insert(rows.begin(), table.head);
  std::vector<std::size_t> widths(table.head.size());
  for (Table::Row& row : rows) {
    row.front() = printable(row.front());
    for (std::size_t c = 0; c < row.size(); ++c)
      widths[c] = std::max(widths[c], character_count(row[c]));
  }
  std::string text;
  for (const Table::Row& row : rows) {
    text += indent;
    for (std::size_t c = 0; c < row.size(); ++c)
      text += row[c] + std::string(widths[c] - character_count(row[c]) + 2, ' ');
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

}  // namespace pmsm_synth
