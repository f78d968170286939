const assert = require('assert')
const fs = require('fs')
const seven = require('node-7z')

const run = stream => new Promise((resolve, reject) => {
  const result = { data: [], percents: [] }
  stream.on('data', item => result.data.push(item))
  stream.on('progress', progress => result.percents.push(progress.percent))
  stream.on('error', reject).on('end', () => resolve({ ...result, info: stream.info }))
})
const files = result => result.data.map(item => item.file).sort()

async function main () {
  // Enough names that the output comes in several reads.
  fs.mkdirSync('many')
  const names = Array.from({ length: 3000 }, (_, number) => `many/file ${number}.txt`).sort()
  names.forEach(name => fs.writeFileSync(name, name.repeat(100)))

  const added = await run(seven.add('new.7z', 'many', { $progress: true, method: ['x=1'] }))
  assert.deepStrictEqual(files(added), names)
  assert(added.percents.length > 0)
  assert.match(added.info.get('Archive size'), new RegExp(`^${fs.statSync('new.7z').size} bytes`))

  const listed = await run(seven.list('new.7z'))
  assert.deepStrictEqual(files(listed), ['many', ...names])
  assert.strictEqual(listed.data.find(item => item.file === names[0]).size, names[0].length * 100)
  const technical = await run(seven.list('in.7z', { techInfo: true, $cherryPick: 't/a.txt' }))
  assert.strictEqual(technical.data[0].techInfo.get('CRC'), '5AF99DA9')

  const tested = await run(seven.test('new.7z'))
  assert.strictEqual(tested.data.filter(item => item.status === 'tested').length, names.length + 1)
  const extracted = await run(seven.extractFull('new.7z', 'out'))
  assert.deepStrictEqual(files(extracted), ['many', ...names])
  assert.strictEqual(extracted.info.get('Files'), '3000')
  assert.strictEqual(fs.readFileSync(`out/${names[7]}`, 'utf8'), names[7].repeat(100))

  await run(seven.rename('in.7z', [['t/a.txt', 'z.txt']]))
  await run(seven.delete('in.7z', 't'))
  await run(seven.update('in.7z', 't/new.txt'))
  assert.deepStrictEqual(files(await run(seven.list('in.7z'))), ['t/new.txt', 'z.txt'])
  assert.strictEqual((await run(seven.hash('t/a.txt'))).data[0].hash, '5AF99DA9')
  await assert.rejects(run(seven.test('enc.7z', { password: 'wrong' })), /Wrong password/)
}

main().catch(error => { console.error(error); process.exit(1) })
