#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// The page's DOM once headless Chromium has loaded it. As root it runs only without its sandbox.
std::string loaded(const Sandbox& box, const std::string& html) {
  box.write("page.html", html);
  return box.expect(R"(
    flags="--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
           --disable-component-update --disable-sync --user-data-dir=profile --dump-dom"
    if [ "$EUID" = 0 ]; then flags="$flags --no-sandbox"; fi
    timeout 200 chromium $flags "file://$PWD/page.html")");
}

/// Writes into the title each label that is clipped, overlaps another or intrudes on a panel, and
/// each curve that leaves its panel.
constexpr const char* layout_probe = R"(<script>
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const inside = (a, b, slack) => a.left >= b.left - slack && a.right <= b.right + slack &&
                                a.top >= b.top - slack && a.bottom <= b.bottom + slack;
const faults = [];
const plots = document.querySelectorAll("svg");
for (const svg of plots) {
  const box = (element) => element.getBoundingClientRect();
  const name = svg.parentNode.id;
  const labels = [...svg.querySelectorAll("text")];
  const panels = [...svg.querySelectorAll("rect[stroke]")].map(box);
  labels.forEach((label, k) => {
    const others = [...labels.slice(k + 1).map(box), ...panels];
    if (!inside(box(label), box(svg), 0) || others.some((other) => overlap(box(label), other))) {
      faults.push(`${name}: ${label.textContent}`);
    }
  });
  for (const shape of svg.querySelectorAll("polyline, polygon, circle, path")) {
    const in_legend = box(shape).top > panels.at(-1).bottom + 40;
    if (!(in_legend ? inside(box(shape), box(svg), 0) : panels.some((panel) => inside(box(shape), panel, 8)))) {
      faults.push(`${name}: ${shape.tagName}`);
    }
  }
}
document.title = `${plots.length} plots, faults: [${faults.join("; ")}]`;
</script>)";

TEST(Browser, NothingInAnyPlotOverlapsOrIsClipped) {
  std::vector<std::pair<std::string, Settings>> jobs{
      {"m2", {"envelope.speed_max=0"}},
      {"m2", {"drive.sampling_frequency=3 kHz", "drive.dc_voltage=5"}},
      {"m2", {"L=59.5", "envelope.speed_max=1e-3"}},
      {"m2-joint", {"drive.communication_delay=5 ms", "target.max_delay=1 ms"}}};
  for (const std::string& stem : catalog_stems()) jobs.push_back({stem, {}});
  std::string page = "<!DOCTYPE html><meta charset=\"utf-8\"><title></title>";
  int count = 0;
  for (const auto& [stem, settings] : jobs) {
    for (const Plot& plot : plots_of(report_of(stem, settings))) {
      EXPECT_FALSE(contains(plot.svg, "nan"));
      page += "<div id=\"" + stem + "." + plot.name + std::to_string(count++) + "\">" + plot.svg +
              "</div>";
    }
  }
  const std::string dom = loaded(Sandbox(), page + layout_probe);
  EXPECT_TRUE(
      contains(dom.substr(0, dom.find("</title>")), std::to_string(count) + " plots, faults: []"));
}

TEST(Browser, ReportLoadsWithItsPlotsAndNothingElse) {
  const Report report = report_of("m2-joint", {"name=<b>joint</b>", "tolerance.L=0.1"});
  const std::vector<Plot> plots = plots_of(report);
  const Sandbox box;
  const std::string dom = loaded(box, html_report(report, plots));
  EXPECT_TRUE(contains(dom, "<h1>Current loop design: &lt;b&gt;joint&lt;/b&gt;</h1>"));
  ASSERT_EQ(plots.size(), 6U);
  for (const Plot& plot : plots) {
    EXPECT_TRUE(contains(dom, "</svg>\n<figcaption>" + plot.caption));
    box.write("plot.svg", plot.svg);
    box.expect("xmllint --noout plot.svg");
  }
  for (const char* outside : {"<script", "src=", "href=", "url("}) {
    EXPECT_FALSE(contains(dom, outside));
  }
}

}  // namespace
}  // namespace pmsm_synth::test
