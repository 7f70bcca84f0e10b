#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <exception>
#include <map>
#include <sstream>

#include "cli/arguments.hpp"
#include "cli/commands.hpp"
#include "cli/files.hpp"
#include "cli/streams.hpp"
#include "model/firmwares.hpp"
#include "output/audit/audit_report.hpp"
#include "output/identify/identify_report.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth::cli {
namespace {

/// An option with one value, which the help calls `value_name`. A list takes it several times.
template <typename Value>
CLI::Option* add_value(CLI::App& command, const char* names, const char* value_name, Value& value,
                       const std::string& help) {
  return command.add_option(names, value, help)->type_name(value_name)->allow_extra_args(false);
}

CLI::App& add_file_command(CLI::App& app, const char* name, const char* help, std::string& file) {
  CLI::App& command = *app.add_subcommand(name, help);
  const char* const file_help =
      "A motor file, a VESC, ODrive or moteus configuration, an ST project, or - for standard "
      "input";
  command.add_option("FILE", file, file_help)->required();
  return command;
}

void add_input_options(CLI::App& command, Options& options) {
  add_value(command, "--spec", "FILE", options.spec_files,
            "A file that supplies the keys that a motor file leaves out");
  add_value(command, "--set", "KEY=VALUE", options.settings,
            "Override one key, as in \"target.bandwidth=2 kHz\"");
  add_value(command, "--axis", "N", options.axis,
            "The motor to read, of an ODrive that has several")
      ->check(CLI::Range(0, 9).description(""));
  command.add_flag("--strict", options.strict,
                   "Exit 1, and give no header or settings, if there is a warning");
}

constexpr const char* folder_help = "The folder to write to (default: out), or - to print only";

void add_report_options(CLI::App& command, Options& options) {
  add_value(command, "-o,--output", "DIR", options.output, folder_help);
  add_value(command, "--format", "json|markdown", options.format,
            "Print this report alone; write files only with -o")
      ->check(CLI::IsMember({"json", "markdown"}).description(""));
  command.add_flag("-v,--verbose", options.verbose,
                   "Add the comparisons and every assumption to the summary");
  add_input_options(command, options);
}

void add_identify_command(CLI::App& app, Options& options, std::string& file) {
  CLI::App& command = *app.add_subcommand(
      "identify", "Measure a winding, or a current loop's response and delay, from a log");
  command
      .add_option("LOG", file,
                  "The probe's log, a CSV file of a current with its reference or its voltage, or "
                  "- for standard input")
      ->required();
  add_value(command, "--reference", "LOG", options.reference,
            "The reference, if it is in a file of its own");
  add_value(command, "--against", "FILE", options.against,
            "A motor file or a drive's configuration that the drive should behave like");
  add_value(command, "--column", "HEADING=KEY", options.columns,
            "Read a column as time, i_d, i_q, i_d_ref, i_q_ref, v_d or v_q, with what one count "
            "is, as in \"CH1=i_q [10 mA]\"");
  add_report_options(command, options);
}

void add_drive_commands(CLI::App& app, Options& options, std::string& file) {
  CLI::App& audit = add_file_command(
      app, "audit", "Judge the gains that a drive runs now, and say what to set", file);
  add_report_options(audit, options);
  add_identify_command(app, options, file);

  CLI::App& reading =
      add_file_command(app, "import", "Turn a drive's configuration into a motor file", file);
  add_value(reading, "-o,--output", "MOTOR.json", options.output,
            "The motor file to write (default: standard output)");
  add_input_options(reading, options);

  CLI::App& writing = add_file_command(
      app, "export",
      "Write the settings that clear an audit's findings, as the drive's firmware loads them",
      file);
  add_value(writing, "--to", "FIRMWARE", options.firmware,
            fmt::format("One of {} (default: the file's own)", fmt::join(firmware_names, ", ")))
      ->check(CLI::IsMember(std::vector<std::string>(firmware_names.begin(), firmware_names.end()))
                  .description(""));
  add_value(writing, "-o,--output", "FILE", options.output,
            "The settings to write (default: standard output)");
  add_input_options(writing, options);
}

Exit run(int argc, char** argv) {
  CLI::App app(
      "Designs the current loop of a permanent-magnet motor: its gains, sampling frequency and DC "
      "link. Also judges the gains of a drive that you already have.",
      "pmsm-synth");
  app.set_version_flag("--version", "pmsm-synth " + std::string(version()));
  app.require_subcommand(0, 1);
  app.footer(
      "Exit code 0 means that the design or the drive passes. 1 means that it fails, that no "
      "settings are safe, that a log cannot decide or disagrees, that --check found a "
      "difference, or that --strict found a warning. 2 means bad usage, bad input, or a file that "
      "cannot be read or written.");
  bool manual = false;
  app.add_flag("--manual", manual, "Print the manual page, in roff, and exit");
  Options options;
  std::string file;
  std::string schema_name;

  CLI::App& synthesize = add_file_command(
      app, "synthesize", "Design one motor; write its reports, plots and header", file);
  add_report_options(synthesize, options);

  CLI::App& header = add_file_command(app, "header", "Generate the C header for one motor", file);
  add_value(header, "-o,--output", "HEADER", options.output,
            "The header to write (default: standard output)");
  add_value(header, "--prefix", "NAME", options.prefix,
            "The start of all names (default: the file's stem)");
  header.add_flag("--check", options.check, "Write nothing; exit 1 if the header would change");
  add_input_options(header, options);

  CLI::App& probe = *app.add_subcommand(
      "probe", "Generate C code that excites an unknown motor and logs it, for identify");
  add_value(probe, "-o,--output", "HEADER", options.output,
            "The header to write (default: standard output)");
  add_value(probe, "--prefix", "NAME", options.prefix, "The start of all names (default: probe)");

  CLI::App& batch =
      *app.add_subcommand("batch", "Design every motor in some files, folders and CSV tables");
  batch
      .add_option(
          "PATH", options.inputs,
          "Motor files, drives' configurations, CSV tables, and folders to search for *.json")
      ->required();
  add_value(batch, "-o,--output", "DIR", options.output, folder_help);
  add_value(batch, "-j,--jobs", "N", options.jobs,
            "Threads, 1 to 1024 (default: one for each core)")
      ->check(CLI::Range(1, 1024).description(""));
  add_value(batch, "--junit", "FILE", options.junit,
            "Also write the results as JUnit XML; - for standard output");
  batch.add_flag("--audit", options.audit,
                 "Audit each drive instead; also search folders for drives' files of any name");
  batch.add_flag("--plots", options.plots, "Also write plots, HTML reports and an index page");
  batch.add_flag("--check", options.check,
                 "Write nothing but --junit; exit 1 if a file would change");
  add_value(batch, "--column", "HEADING=KEY", options.columns,
            "Read a table's column as a key, as in \"Inductance=L_ll [mH]\"; without a key, "
            "leave it out");
  add_input_options(batch, options);

  add_drive_commands(app, options, file);

  CLI::App& init = *app.add_subcommand("init", "Write a starter motor file");
  init.add_option("FILE", file, "A new file (default: standard output)");

  CLI::App& schema =
      *app.add_subcommand("schema", "Print the JSON Schema of a motor file or of a report");
  schema.add_option("KIND", schema_name, "One of motor, report, audit and identify")
      ->required()
      ->check(CLI::IsMember({"motor", "report", "audit", "identify"}));

  try {
    std::vector<std::string> arguments = screened(app, {argv + 1, argv + argc});
    std::ranges::reverse(arguments);  // as CLI11 wants them
    app.parse(arguments);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text);
    print(text.str());
    return Exit::holds;
  } catch (const CLI::ParseError& error) {
    complain("pmsm-synth: " + printable(as_utf8(error.what())) +
             "\nRun \"pmsm-synth --help\" for the commands and options.\n");
    return Exit::error;
  }

  if (manual) {
    print(manual_page(app));
    return Exit::holds;
  }
  std::ranges::transform(options.inputs, options.inputs.begin(), undisguised);
  if (probe.parsed()) return run_probe(options);
  if (batch.parsed()) return run_batch(options);
  options.inputs = {file};
  if (app.got_subcommand("identify")) return run_identify(options);
  if (synthesize.parsed()) return run_synthesize(options);
  if (header.parsed()) return run_header(options);
  if (app.got_subcommand("audit")) return run_audit(options);
  if (app.got_subcommand("import")) return run_import(options);
  if (app.got_subcommand("export")) return run_export(options);
  if (init.parsed()) return run_init(options);
  if (schema.parsed()) {
    const std::map<std::string, std::string (*)()> schemas{{"motor", motor_schema},
                                                           {"report", report_schema},
                                                           {"audit", audit_schema},
                                                           {"identify", identify_schema}};
    print(schemas.at(schema_name)());
    return Exit::holds;
  }
  complain(app.help());
  return Exit::error;
}

}  // namespace
}  // namespace pmsm_synth::cli

int main(int argc, char** argv) {
  namespace cli = pmsm_synth::cli;
  try {
    cli::ignore_write_signals();
    return static_cast<int>(cli::run(argc, argv));
  } catch (const std::exception& error) {
    cli::complain(error.what());
    cli::complain("\n");
    return static_cast<int>(cli::Exit::error);
  }
}
