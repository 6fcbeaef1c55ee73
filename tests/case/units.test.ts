import { expect, test } from 'vitest';
import { isOfKind, parseUnit } from '../../src/initial/files/units.js';

test.each<[string, number, number, string]>([
  ['Pa', 100, 0, 'hPa|HPA|hpa|mb|MB|mbar|millibars|hectopascals|100 Pa|1e2 N m-2|hectoPascal'],
  ['Pa', 1, 0, 'Pa|pascal|N/m^2|kg m-1 s-2|kg/(m s2)|kg.m^-1.s^-2|J m**-3'],
  ['Pa', 1e6, 0, 'MPa|10 bar'],
  ['K', 1, 273.15, 'degC|deg_C|deg C|degree_Celsius|degrees Celsius|Celsius|°C|℃|C|degreesC|DEG. C'],
  ['K', 5 / 9, 255.37222222222223, 'degF|°F|fahrenheit'],
  ['K', 1, 0, 'K|k|kelvin|degK|degrees_K|Kelvins|°K'],
  ['m s-1', 1, 0, 'm/s|m s-1|m s**-1|m.s^-1|m*s-1|m s⁻¹|m·s−1|ms-1|M/S|meters per second|metre/sec|m s^{-1}'],
  ['m s-1', 0.5144444444444445, 0, 'knots|kt|kts|KNOT|nautical_mile/hour'],
  ['m s-1', 1 / 3.6, 0, 'km/h|km hr-1|kilometers per hour'],
  ['m', 1000, 0, 'km|KM|kilometres|1000 m'],
  ['kg m-3', 1, 0, 'kg/m3|kg m**-3|kg/m³|g/L|g dm-3'],
  ['kg/kg', 1e-3, 0, 'g/kg|g kg-1|g kg**-1|1e-3|0.001|grams per kilogram'],
  ['s', 3600, 0, 'h|hours|hours since 1900-01-01 00:00:00.0|Hours after 2001-2-3'],
  ['K s-1', 1 / 86400, 0, 'K/day|degC d-1|°C/day'],
])('%s times %d plus %d is %s', (si, scale, offset, spellings) => {
  for (const text of spellings.split('|')) {
    const unit = parseUnit(text);
    expect(unit && [isOfKind(unit, si), unit.scale / scale, unit.offset], text).toEqual([
      true,
      expect.closeTo(1, 14),
      expect.closeTo(offset, 12),
    ]);
  }
});

test.each(['furlongs', 'degrees_north', 'm since 2001', 'm/', '0 m', 'm^99', '(m', 'level'])(
  '%s is not known',
  (text) => {
    expect(parseUnit(text)).toBeUndefined();
  },
);
