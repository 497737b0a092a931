#include "tests/cli/picking.h"

namespace zetaopt::test {
namespace {

constexpr char kLast[] = "column = 2\ntake = 'last'";
constexpr char kMax[] = "column = 2\ntake = 'max'";
constexpr char kMaxOfTitled[] = "after = 'stresses'\ncolumn = 2\ntake = 'max'";

TEST(Table, GoesOnBehindAsides) {
  for (const char* aside :
       {"Warning: reversed flow on 12 faces\n", "iter drag\n", "\n\n",
        "---------\niter drag\n---------\n", "# restart\n", "\n *** USER WARNING 3058\n\n"}) {
    const std::string table =
        std::string("iter drag\n1 0.9\n2 0.5\n") + aside + "3 0.31\n4 0.3\nDone\n";
    for (const char* keys :
         {kLast, "column = 'drag'\ntake = 'last'", "after = 'iter'\ncolumn = 2\ntake = 'last'"})
      ExpectReadings({{keys, table.c_str(), 0.3}});
  }
}

TEST(Table, OtherTextBetweenRowsNeedsAKey) {
  const char* log = "stresses\n1 170\n2 180\n\n reversed flow in 12 faces\n\n3 240\n";
  ExpectRefusals({
      {kMax, log, "out:5: 'reversed flow in 12 faces' stands between rows"},
      {kMaxOfTitled, log, "name it in 'skip' to read on, or in 'until' to stop there"},
      {kMaxOfTitled, "stresses\ngust 170\nmesh was refined\nlanding 240\n", "out:3: "},
      {kMaxOfTitled, "stresses\n0.1 170\n0.15 180\n\nstep cut\n\n0.17 240\n", "out:5: "},
      {kLast, "it f\n1 5\n2 4\nrestart\nit f\n1 3\n", "out:4: "},
      {"column = 2\ntake = 'max'\nuntil = 'END'", "1 170\n",
       "the text 'END' of 'until' does not follow"},
  });
  ExpectReadings({{"column = 2\ntake = 'max'\nskip = ['reversed flow']", log, 240},
                  {"column = 2\ntake = 'max'\nuntil = 'reversed flow'", log, 180},
                  {"column = 2\ntake = 'first'", log, 170}});
}

TEST(Table, EndsAtTheNextTitleOrAFooter) {
  for (const char* log : {
           "stresses\n1 170\n2 180\nstrains\n1 900\n2 900\n",
           "stresses\n7 170\n8 180\n\nforces at the supports\n\n31 900\n",
           "stresses for set A and time 1\n1 170\n2 180\n\nforces for set B and time 1\n3 900\n",
           "# stresses\n1 170\n2 180\n\n# strains\n1 900\n",
           "stresses\ngust 170\ntaxi 180\n\nmasses\nwing 900\n",
           "stresses\ncase value\ngust 170\ntaxi 180\n-------\ntotal 350\n",
           "stresses\ngust 170\ntaxi 180\nAnalysis complete\n",
           "stresses\ngust 170\ntaxi 180\nElapsed time: 900 s\n",
           "stresses\n1 170\n2 180\n*** END ***\n2 rows were written\n",
           "stresses\nLoad case 1\ngust 170.0\ntaxi 180.0\n",
       }) {
    ExpectReadings({{kMaxOfTitled, log, 180}});
  }
  ExpectReadings({{kMax, "it f\n1 170\n2 180\n\nnode u\n1 900\n", 180},
                  {kMax, "1 170\n2 180\nconverged\ntime 900\n", 180}});
}

TEST(Table, NoRowVanishesFromALog) {
  ExpectRefusals({
      {kMax, "it stress drag\n1 n/a 0.3\n2 170 0.2\n",
       "out:2: expected a finite number, but found 'n/a'"},
      {kMax, "1 n/a 0.3\n2 170 0.2\n", "out:1: "},
      {kMax, "case stress\ngust failed\ntaxi 90\n", "out:2: "},
      {kMax, "case stress\ngust 170\nlanding n/a\n", "out:3: "},
      {kMax, "case stress\ngust 170\nhard landing 240\n", "out:3: 'hard landing 240' has 3 cells"},
      {kMax, "case stress\nhard landing 240\ngust 170\n", "out:2: 'hard landing 240' has 3 cells"},
      {kMaxOfTitled, "stresses of case 1\n1 170\nstresses of case 2\n",
       "out:3: 'stresses' has no rows"},
      {kMax, "gust 1 170\nlanding 2\n", "out:2: "},
      {kMax, "1 170\n2 180\n3 did not converge\n", "out:3: "},
      {kMax, "1 170 3\n2 180.5********\n", "out:2: "},
      {"column = 1\ntake = 'max'", "170.5\n********\n90.5\n", "out:2: "},
      {kLast, "1 0.9\n2 0.5\ntime 12.5\n", "out:3: 'time 12.5' has words where"},
      {kLast, "Run 7\nit mass x\n1 12.5 0\n", "out:2: 'it mass x' starts a second table"},
      {kMax, "Run 77\n1 12.5\n2 11.5\n", "out:1: 'Run 77' "},
  });
  ExpectReadings({
      {kMax, "case stress\ngust 170\n\"hard landing\" 240\n", 240},
      {kMax, "case          stress\nhard landing  240\ngust          170\n", 240},
      {"column = 3\ntake = 'max'", "id type stress\n1 QUAD4 170\n2 TRIA3 240\n", 240},
      {"column = 3\ntake = 'max'", "it stress drag\n1 n/a 0.3\n2 170 0.2\n", 0.3},
  });
}

TEST(Table, RowsWithoutNumbersAreKnownByTheirLabels) {
  ExpectRefusals({
      {kMax, "case stress\ngust singular\ntaxi 90\n", "out:2: 'gust singular' has words where"},
      {kMax, "case stress\ngust singular\nroll singular\ntaxi 90\n", "out:2: "},
      {kMax, "LC1 singular\nLC2 90\n", "out:1: 'LC1 singular' has words where"},
      {kMax, "LC1 170\nLC2 90\nLC3\n", "out:3: 'LC3' has 1 cell"},
      {kMax, "gust 170\ntaxi 90\nlanding", "out:3: 'landing' has 1 cell"},
      {kMax, "gust 170\ntaxi 90\nlanding \n", "out:3: 'landing' has 1 cell"},
      {kMax, "gust 170\n2.5 g pull up 240\n", "out:2: "},
  });
  ExpectReadings({
      {kLast, "case stress\ngust singular\ntaxi 90\n", 90},
      {kMax, "Element stresses\nmanoeuvre stress\ngust 170\n", 170},
      {kMax, "Case summary\ncase stress\ngust 170\n", 170},
      {kMax, "Member forces\nbar force\nweb 170\n", 170},
      {kMax, "x1 x2 x3\nx1 170 2.5\n", 170},
      {kMax, "case stress\ngust 170\nGoodbye\n", 170},
      {kMax, "case stress\ngust 170\n Goodbye   \n", 170},
      {kMax, "case stress\ngust 170\nWriting results\n", 170},
      {kMax, "case stress\ngust 170\n\n0 errors, 2 warnings\n", 170},
      {kMax, "case,stress\ngust,170\nstatus,ok\n", 170},
  });
}

TEST(Table, AHeaderOfNumbersIsNoRow) {
  for (const char* table : {"case 100 200\ngust 0.5 3.5\n", "case,100,200\ngust,0.5,3.5\n",
                            ",100,200\ngust,0.5,3.5\n", "0,1,2\n0.1,0.5,3.5\n"}) {
    ExpectRefusals({{kMax, table, "may be a heading or the first row"}});
    ExpectReadings({{kLast, table, 0.5}});
  }
  ExpectReadings({
      {"after = 'case'\ncolumn = 2\ntake = 'max'", "case,100,200\ngust,0.5,3.5\n", 0.5},
      {kMax, "case 100 200\ncase 50 70\n", 100},
      {kMax, "0,1,2\n1,0.5,1.5\n", 1},
  });
}

TEST(Table, ColumnsThatCanBeCountedInTwoWays) {
  const char* cases = "case   mass   stress\nLC 1   12.5   240\n";
  const char* times = "2024-03-05 12:30:45 12.5 170 3.5\n";
  ExpectRefusals({
      {"column = 3", cases, "out:2: 'LC 1   12.5   240' has columns that can be counted"},
      {"column = 3", "step mass stress\nstep 1 12.5 170\n", "counted in more than one way"},
      {"column = 5", times, "counted in more than one way"},
      {"column = 3", "id  mass  stress\n1   1 250.5   170\n", "counted in more than one way"},
      {"column = 'b'", "a b c\n1 2\n", "out:2: '1 2' has 2 cells, but its header has 3 names"},
  });
  ExpectReadings({
      {"column = 'stress'", cases, 240},
      {"column = 4", cases, 240},
      {"column = 3", "Reading input deck\nstep 1 12.5 170\n", 12.5},
      {"column = 4\nseparator = ' '", times, 170},
      {"column = 2\ndecimal = ','", "1 12,5 0,3\n", 12.5},
  });
}

TEST(Table, AsSolversPrintThem) {
  const char* with_extremes =
      " NODE SET TIP\n\n NODE FOOT-  U1  U2\n      NOTE\n\n 11  0.01  -2.5\n 12  0.02  -3.5\n\n"
      " MAXIMUM  0.02  -2.5\n AT NODE  12  11\n\n MINIMUM  0.01  -3.5\n AT NODE  11  12\n";
  const char* with_pages =
      "1  WING BOX  PAGE 11\n  DISPLACEMENTS\n POINT ID.  TYPE  T1  T2\n  1  G  0.0  1.0E+00\n"
      "1  WING BOX  PAGE 12\n  DISPLACEMENTS\n POINT ID.  TYPE  T1  T2\n  7  G  0.0 -9.0E+00\n"
      "1  WING BOX  PAGE 13\n  FORCES\n POINT ID.  TYPE  T1  T2\n  1  G  0.0  5.0E+02\n";
  const char* drawn =
      "+------+------+\n| Iter | CD |\n+------+------+\n| 0 | 0.9 |\n| 1 | 0.5 |\n+------+------+\n"
      "| Files | Name | Size |\n+------+------+\n| Iter | CD |\n+------+------+\n| 2 | 0.3 |\n";
  ExpectReadings({
      {"after = 'TIP'\ncolumn = 3\ntake = 'sum'", with_extremes, -6},
      {"after = 'DISPLACEMENTS'\ncolumn = 4\ntake = 'max_abs'", with_pages, 9},
      {"after = 'DISPLACEMENTS'\ncolumn = 'T2'\ntake = 'max_abs'", with_pages, 9},
      {kLast, drawn, 0.3},
      {kLast, "@ view 0.15, 0.15\n@ legend \"E\"\n0.0 -100.5\n1.0 -101.5\n", -101.5},
      {"after = 'STEP 1'\ncolumn = 2\ntake = 'last'", "STEP 1\n1 170\n2 180\nSTEP 2\n1 270\n", 180},
  });
  ExpectRefusals({
      {"after = 'TIP'\ncolumn = 3\ntake = 'last'", with_extremes, "out:9: 'MAXIMUM"},
      {kMax, "it f\n10 170\n25 240 step was cut\n", "out:3: "},
      {kMax, "it f\n1 240 slow to settle\n2 170\n", "out:2: "},
      {kMax, "case f\ngust 170\nlanding pending\n", "out:3: "},
  });
}

TEST(Table, HeadersOfLogs) {
  ExpectReadings({
      {"column = 'Cd'", "# Force coefficients\n# Time  \tCm  \tCd\n1   \t0.1\t0.3\n", 0.3},
      {"column = 'drag'", "\"drag-rfile\"\n(\"Time Step\" \"drag\")\n1 0.3\n", 0.3},
      {"column = 'drag'", "time [s] mass (kg) drag [N]\n1 2 0.3\n", 0.3},
      {"column = 'max stress'", "step  max stress  mass\n[-]   [MPa]   [kg]\n1  170 -12.5\n", 170},
      {"column = 'mass'", "computing the mass now\nmesh has 120 nodes\nit mass\n1 12.5\n", 12.5},
      {"column = 'mass'", "mass = 99\ncase  mass  max stress\nLC 1  12.5  170\n", 12.5},
  });
}

}  // namespace

}  // namespace zetaopt::test
