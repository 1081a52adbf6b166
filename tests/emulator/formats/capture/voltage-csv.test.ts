import { expect } from 'chai';
import { readVoltageCsv } from '../../../../emulator/formats/capture/voltage-csv.js';
import { fileWith } from './support.js';

function read(content, column?) {
  const { times, volts } = readVoltageCsv(fileWith(content), column);
  return [...times].map((time, i) => [time, Number(volts[i].toFixed(9))]);
}

const EXPECTED = [
  [0, 0.25],
  [1_500_000, 1.5],
];

describe('CSV of time and volts', () => {
  const forms = {
    'bare numbers': '0,0.25\n0.0015,1.5',
    'columns parted by spaces': '  0   0.25\n  1.5e-3   1.5\n',
    'a title, units, semicolons and decimal commas':
      'Messung 3\n\nZeit (ms);U [mV]\n0;250\n1,5;1500\n;\n',
    'quoted decimal commas': 'time,volts\n"0","0,25"\n"0,0015","1,5"\n',
    'units in the cells': 'Time\tLevel\n0 s\t250 mV\n1500µs\t1.5V\n',
    'a legacy code page': Buffer.from('Time (µs),V\n0,0.25\n1500,1.5\n', 'latin1'),
    'an index column': 'Index,Time (ms),Voltage\n1,0,0.25\n2,1.5,1.5\n',
    'an empty first column': ';Time;Volts\n;0;0,25\n;0,0015;1,5\n',
    "Keysight's layout":
      'x-axis,1\nsecond,Volt\n-2.0E-03,\n-1.0E-03,+250.0E-03\n+500.0E-06,+1.5E+00\n',
    "PicoScope's layout": 'Time,Channel A\n(ms),(mV)\n\n-1.0,250.0\n0.5,1500.0\n',
    "Rigol's layout":
      'X,CH1,Start,Increment,\nSequence,Volt,-6.0e-03,1.5e-03\n0,2.5e-01,\n1,1.5e+00,\n',
    "Rigol's layout with no row numbers": 'CH1,Start,Increment,\nVolt,-1e-3,1.5e-3\n0.25,\n1.5,\n',
    "Rigol's layout of a whole memory":
      'CH1(V),CH2(V),t0 = -2s, tInc = 1.5e-03s,\n0.25,9,,\n1.5,9,,\n',
    "Siglent's layout":
      'Record Length,Analog:2\nVertical Scale,CH1: 0.5\nSecond,Volt\n-0.001,0.25\n0.0005,1.5,\n',
    'headings and data beside the settings':
      'Record Length,2,,Source,CH1\nSample Interval,CH1:0.0015,,Second,Volt\nVertical Unit,CH1:V,,0,0.25\n,,,0.0015,1.5\n',
    "LeCroy's layout":
      'LECROY,1,Waveform\nSegments,1,SegmentSize,2\nSegment,TrigTime,TimeSinceSegment1\n#1,02-May-2024 10:00:00,0\nTime,Ampl\n-1e-03,0.25\n5e-04,1.5\n',
    'a current before the voltage': 'Time (s),Current (mA),Voltage (V)\n0,20,0.25\n0.0015,25,1.5\n',
    'a voltage with no unit before one that has': 'Time,Out,Ref (V)\n0,0.25,9\n0.0015,1.5,9\n',
    'times in minutes': 'Time (min),U\n0,0.25\n0.000025,1.5\n',
    "Tektronix's layout":
      'Model,MDO3014\nSample Interval,0.0015\n\nTIME,CH1\n0,0.25\n1.5e-03,1.5\n',
    "Tektronix's TDS layout":
      'Record Length,2.5e+03,,-0.001,0.25,\nSample Interval,1.5e-03,,0.0005,1.5,\n',
  };
  for (const [name, content] of Object.entries(forms)) {
    it(`reads ${name}`, () => expect(read(content)).to.deep.equal(EXPECTED));
  }

  it('takes a column by name or by number', () => {
    const text = 'Time,CH1 (V),CH2 (mV)\n0,9,250\n0.0015,9,1500\n';
    expect(read(text, 'ch2')).to.deep.equal(EXPECTED);
    expect(read(text, '3')).to.deep.equal(EXPECTED);
    expect(() => read(text, 'CH3')).to.throw('no column "CH3"; choose from CH1 (V), CH2 (mV)');
  });

  const faults = {
    ':2: expected a time, got "#VALUE!"': 'Time,Volts\n#VALUE!,1\n1,2\n',
    'found no row with a time and a voltage': 'time,volts\n',
    ':3: expected a voltage, got "n/a"': 't,v\n0,1\n1,n/a\n',
    ':2: "Sample" numbers the rows; add a column of times': 'Sample,Volts\n0,1\n1,2\n',
    ':3: "0" is earlier than the row before': 't,v\n1,1\n0,1\n',
    ':2: expected 2 cells, got 4': 't,v\n0,0,1,5\n',
    ':3: expected a voltage, got "1,500"; use one decimal mark': 't,mV\n0.1,900\n0.2,"1,500"\n',
  };
  for (const [message, content] of Object.entries(faults)) {
    it(`refuses, saying ${message}`, () => expect(() => read(content)).to.throw(message));
  }
});
