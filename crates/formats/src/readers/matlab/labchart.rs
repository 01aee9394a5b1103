//! The layout that LabChart exports. All samples lie in `data`, and tables with a row a channel and a
//! column a block say where each stretch lies, and give its rate and unit.

use dicrotic_schema::{Fault, fault};

use super::value::{Kind, Stride, Value};
use crate::{Contents, Heading, Parts, Result, limits};

fn variable<'v, 'a>(file: &'v Value<'a>, name: &str) -> Option<&'v Value<'a>> {
    file.fields(0).find(|field| field.0 == name).map(|field| field.1)
}

pub(super) fn is_labchart(file: &Value) -> bool {
    ["data", "datastart", "dataend", "samplerate"].iter().all(|name| variable(file, name).is_some())
}

fn misfit(name: &str) -> Fault {
    fault!(Damaged, "its `{name}` does not fit the rest of the LabChart export", "export it again")
}

pub(super) struct LabChart<'a> {
    file: Value<'a>,
    channels: usize,
    blocks: usize,
}

impl<'a> LabChart<'a> {
    pub(super) fn new(file: Value<'a>) -> Result<LabChart<'a>> {
        let table = variable(&file, "datastart").filter(|table| table.dims.len() == 2 && table.count() > 0);
        let dims = &table.ok_or_else(|| misfit("datastart"))?.dims;
        let (channels, blocks) = (limits::CHANNELS.check(dims[0])?, limits::PARTS.check(dims[1])?);
        Ok(LabChart { file, channels, blocks })
    }

    /// A table's value for each channel of a block, if the export has that table.
    fn column(&self, name: &str, block: usize) -> Result<Option<Vec<f64>>> {
        let Some(table) = variable(&self.file, name) else { return Ok(None) };
        if table.dims != [self.channels, self.blocks] {
            return Err(misfit(name));
        }
        table.read(Stride::run(block * self.channels, self.channels)).map(Some)
    }

    fn text(&self, name: &str, row: usize) -> Option<String> {
        let text = match &variable(&self.file, name)?.kind {
            Kind::Text(rows) => rows.get(row),
            _ => None,
        };
        text.filter(|text| !text.is_empty()).cloned()
    }
}

impl Parts for LabChart<'_> {
    fn names(&self) -> Vec<String> {
        (1..=self.blocks).map(|block| block.to_string()).collect()
    }

    fn part(&self, block: usize) -> Result<Box<dyn Contents + '_>> {
        let required = |name| self.column(name, block)?.ok_or_else(|| misfit(name));
        let (starts, ends, rates) = (required("datastart")?, required("dataend")?, required("samplerate")?);
        let (units, scales) = (self.column("unittextmap", block)?, self.column("scaleunits", block)?);
        let offsets = if scales.is_some() { required("scaleoffset")? } else { Vec::new() };
        let data = variable(&self.file, "data").ok_or_else(|| misfit("data"))?;
        let mut part = Block { data, headings: Vec::new(), stretches: Vec::new() };
        for channel in 0..self.channels {
            let (start, end, rate) = (starts[channel], ends[channel], rates[channel]);
            // Positions count from 1, and -1 marks a channel that is empty in this block.
            let stride = match start {
                -1.0 => Stride::run(0, 0),
                1.0.. if start <= end && end <= data.count() as f64 => {
                    Stride::run(start as usize - 1, end as usize - start as usize + 1)
                }
                _ => return Err(misfit("datastart")),
            };
            let unit = units.as_ref().and_then(|units| (units[channel] as usize).checked_sub(1));
            part.headings.push(Heading {
                name: self.text("titles", channel).unwrap_or_default(),
                unit: unit.and_then(|row| self.text("unittext", row)),
                rate: (rate.is_normal() && rate > 0.0).then_some(rate),
                ..Heading::default()
            });
            part.stretches.push((stride, scales.as_ref().map(|scales| (offsets[channel], scales[channel]))));
        }
        Ok(Box::new(part))
    }
}

struct Block<'v, 'a> {
    data: &'v Value<'a>,
    headings: Vec<Heading>,
    /// Each channel's samples; for 16-bit data, with the offset and scale of (sample + offset) × scale.
    stretches: Vec<(Stride, Option<(f64, f64)>)>,
}

impl Contents for Block<'_, '_> {
    fn headings(&self) -> &[Heading] {
        &self.headings
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        let read = |&channel: &usize| {
            let (stride, scaling) = self.stretches[channel];
            let mut samples = self.data.read(stride)?;
            if let Some((offset, scale)) = scaling {
                samples.iter_mut().for_each(|sample| *sample = (*sample + offset) * scale);
            }
            Ok(samples)
        };
        channels.iter().map(read).collect()
    }
}
