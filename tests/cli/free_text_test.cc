#include "tests/cli/picking.h"

namespace zetaopt::test {
namespace {

constexpr char kMass[] = "after = 'mass'";

TEST(FreeText, NoNumberIsReadInPart) {
  ExpectRefusals({
      {kMass, "mass 1,5000\n",
       "out:1: '1,5000' can be read in more than one way; set decimal = \",\" for 1.5,"},
      {kMass, "mass = 12,5kg\n", "'12,5'"},
      {kMass, "mass = 1,5, cost = 2,5\n", "'1,5'"},
      {kMass, "mass = 1,250,000\n", "decimal = \".\" for 1250000"},
      {kMass, "mass = 1,25,000\n", "decimal = \".\" for 125000"},
      {kMass, "mass = 1.250,75\n", "decimal = \",\" for 1250.75"},
      {kMass, "mass = 1 250.75\n", "'1 250.75' can be one number or several"},
      {kMass, "mass = 1.25 E+01\n", "'1.25 E+01' has its exponent set apart"},
      {kMass, "mass = 1.25 x 10^3\n", "has its exponent set apart"},
      {kMass, "mass = 1.25E 01\n", "'1.25E'"},
      {kMass, "mass=1,5,cost=2,5\n", "'1,5'"},
      {kMass, "mass = 100.0-200\n", "one number with an exponent, or two"},
      {"pattern = 'mass = (\\S+)'", "mass = 1.25 E+01\n", "has its exponent set apart"},
      {"pattern = 'mass = (\\S+)'", "mass = 1 250.75\n", "can be one number or several"},
      {kMass, "mass = 1 1/2\n", "out:1: '1 1/2' may be one number with a fraction"},
      {"", "1 3/16\n", "'1 3/16'"},
      {"pattern = 'mass = (\\S+)'", "mass = 1 1/2 lb\n", "'1 1/2'"},
      {kMass, "mass = 1. 25\n", "out:1: '1. 25' can be one number or two"},
      {"pattern = 'mass = (\\S+)'", "mass = 1. 25 kg\ncost = 3\n", "'1. 25'"},
      {kMass, "mass = 2.2k\n", "multiplier"},
      {kMass, "mass = 125-\n", "'125-'"},
      {kMass, "mass = 10-20\n", "'10-20'"},
      {"after = 'time'", "time = 0:01:23\n", "part of a time"},
      {"take = 'first'", "12,5\n", "'12,5'"},
      {"take = 3", "12,5 0.3 7.5\n", "'12,5'"},
      {"", "mass = - 12.5\n", "'- 12.5'"},
      {"pattern = 'mass = ([0-9.]+)'", "mass = 1.5E+03\n", "'1.5E+03' is matched only in part"},
      {"pattern = 'mass = ([0-9.]+)'", "mass = 1,5\n", "'1,5'"},
      {"pattern = '([0-9.]+) MPa'", "at -170 MPa\n", "'-170' is matched only in part"},
  });
}

TEST(FreeText, KeysSettleTheNotation) {
  ExpectReadings({
      {"after = 'mass'\ndecimal = ','", "mass 1,5000\n", 1.5},
      {"after = 'mass'\ndecimal = ','", "mass = 1.250,5kg\n", 1250.5},
      {"after = 'mass'\ndecimal = ','", "mass = 1 250,75 kg\n", 1250.75},
      {"after = 'mass'\ndecimal = ','", "mass = -1,5E-03\n", -1.5e-3},
      {"after = 'mass'\ndecimal = '.'", "mass = 1,250,000\n", 1250000},
      {"after = 'mass'\nseparator = ','", "mass = 1,250\n", 1},
      {"after = 'mass'\nseparator = ' '", "mass = 1 250.75\n", 1},
      {"after = 'mass'\nseparator = ' '", "mass = 1 1/2\n", 1},
      {"after = 'mass'\nseparator = ' '", "mass = 1. 25\n", 1},
      {"pattern = 'is (\\S+)'\ndecimal = ','", "it is 1,5\n", 1.5},
  });
  ExpectRefusals(
      {{"after = 'mass'\ndecimal = ','", "mass = 1.5\n", "no number with a decimal comma"}});
}

TEST(FreeText, WhatHasOneReadingNeedsNoKey) {
  ExpectReadings({
      {kMass, "mass = 1'250.75\n", 1250.75},
      {kMass, "mass = 1\u202F250.75\n", 1250.75},
      {kMass, "mass = \u221212.5\n", -12.5},
      {kMass, "mass = 12.5,3.5\n", 12.5},
      {kMass, "mass = 12, cost = 5\n", 12},
      {kMass, "mass = 12 3/10 done\n", 12},
      {kMass, "mass = 12 1/2/2024\n", 12},
      {kMass, "mass = 12. 25.\n", 12},
      {kMass, "mass = 12. 3 cases were run\n", 12},
      {kMass, "mass = 12.5 E1\n", 12.5},
      {kMass, "mass = 1.5e+02kg\n", 150},
      {kMass, "Computing the mass:\nmass = 12.5\n", 12.5},
      {kMass, "mass:12.5\n", 12.5},
      {kMass, "Total mass:\n  12.5 kg\n", 12.5},
      {kMass, "mass\n12.5 0.1 0.2\n", 12.5},
      {"pattern = '^(\\d+),\\d+'", "12,170\n", 12},
      {"take = 2", "12,170\n", 170},
      {"take = 'last'", "it,f\n1,250.75\n2,240.5\n", 240.5},
      {"take = 'last'", "started 12:30:45\n0.5\n", 0.5},
      {"after = 'case 1'", "case 1.5 7\ncase 1 8\n", 8},
      {"pattern = 'at (\\d+)'", "at 7.\n", 7},
      {"pattern = '^.{2}(.{4})'", "1012.5\n", 12.5},
      {"after = 'stress'\nuntil = 'end'\ntake = 'max'", "stress 170 240\n90\nend 900\n", 240},
  });
  EXPECT_THAT(PickThree("after = 'df'", "df = [1,250,300]"),
              Gives(testing::ElementsAre(1, 250, 300)));
  EXPECT_THAT(PickThree("after = 'df'", "df 1,250,300"), Gives(testing::ElementsAre(1, 250, 300)));
  EXPECT_THAT(PickThree("after = 'df'", "df 1 250 300"), Gives(testing::ElementsAre(1, 250, 300)));
}

TEST(FreeText, NoNeighbourStandsIn) {
  ExpectRefusals({
      {kMass, "mass =\n170.5 stress\n", "out:2: '170.5' has a label of its own"},
      {kMass, "cost mass\n3.5 12.5\n", "out:2: '3.5' starts a row of several numbers"},
      {"after = 'drag'\ntake = 'last'",
       "drag = 0.9\ndrag =", "out:2: expected a finite number, but found nothing"},
      {kMass, "mass 2 = 12.5\n", "'2' is part of a name"},
      {"after = 'stress'\ntake = 'max'", "stress 170.5 240.5\n", "is the first of several numbers"},
      {"take = 2", "12.5 n/a 170\n", "'n/a'"},
      {"take = 2", "12.5 - 170\n", "'-'"},
      {"take = 2", "12.5 2*0.0 170\n", "'2*0.0'"},
  });
}

}  // namespace

}  // namespace zetaopt::test
