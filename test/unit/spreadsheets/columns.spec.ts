import { ANN, BOB, CY, read, refusal } from './files.js';

describe('the phone column', () => {
  it.each([
    ...['Phone', 'PHONE_NUMBER', 'Mobile Number', 'mobileNumber', 'to', 'MSISDN', 'Cell', 'Tel.', 'Phone #'],
    ...['Phone No.', 'Téléphone', 'Numéro de portable', 'Handynummer', 'Teléfono móvil', 'Phone 1 - Value'],
    ...['Recipient', 'Number', 'Phone (with country code)'],
  ])('is known by the name %s', async (name) => {
    const list = await read(`Referrer,${name}\n${BOB},${ANN}`);
    expect(list).toMatchObject({ phoneColumn: name, phones: [ANN] });
  });

  it.each([
    ['Phone Type', 'Mobile'],
    ['Phone Type', ''],
    ['Phone verified', '1766289600'],
    ['Phone country code', '+1'],
    ['Mobile', 'yes'],
    ['SMS opt-in', ''],
    ['Number', '17'],
    ['To', 'ann@example.com'],
    ['Fax', BOB],
    ['from', BOB],
  ])('has no rival in "%s" holding "%s"', async (name, value) => {
    expect((await read(`${name},Phone\n${value},${ANN}`)).phones).toEqual([ANN]);
  });

  it.each([
    [`Phone,Mobile\n${ANN},${BOB}`, '"Phone" and "Mobile"'],
    [`Phone,Mobile\n${ANN},`, '"Phone" and "Mobile"'],
    [`Mum,Dad\n${ANN},${BOB}`, '"Mum" and "Dad"'],
    [`Mobile,Guest\nyes,${BOB}`, '"Mobile" and "Guest"'],
    [`Name,Contact,Emergency Contact\nAnn,2025550145,${BOB}`, '"Contact" and "Emergency Contact"'],
    [`Name,Contact,Emergency Phone\nAnn,2025550145,${BOB}`, '"Contact" and "Emergency Phone"'],
    [`Recipient,Referrer\n4.47701E+11,${BOB}`, '"Recipient" and "Referrer"'],
    [`${ANN},${BOB}`, '"Column A" and "Column B"'],
  ])('is asked for in %j', async (content, names) => {
    expect(await refusal(content)).toMatch(new RegExp(`^invalid phoneColumn: .*${names}.*Set phoneColumn`));
  });

  it.each([
    [`Title\nHome Phone,Work Phone\n${ANN},${BOB}`, 'work_phone'],
    [`to,from\n${ANN},${BOB}`, 'From'],
    [`${ANN},${BOB}`, 'column b'],
  ])('is taken from phoneColumn in %j', async (content, phoneColumn) => {
    expect((await read(content, { phoneColumn })).phones).toEqual([BOB]);
  });

  it('is the only one with valid numbers when no name is known', async () => {
    const list = await read(`Guest,Ticket,Born,Order ID,Reach\nAnn,10000001,1990-01-02,12025550199,${ANN}`);
    expect(list).toMatchObject({ phoneColumn: 'Reach', phones: [ANN] });
  });

  it('is found among national numbers', async () => {
    const list = await read('Guest,Ticket,Reach\nAnn,10000001,0491 570 156', { defaultCountry: 'AU' });
    expect(list.phoneColumn).toBe('Reach');
  });

  it('is the vaguely named one when no column has valid numbers', async () => {
    expect((await read('Ticket,Contact\n10000001,2025550145')).phoneColumn).toBe('Contact');
  });

  it.each([
    [`Home Phone,Mobile Phone,Car Phone\n,${ANN},`, 'Mobile Phone', []],
    ['Telefon,Handy\n+4930123456,+491713920045', 'Handy', ['other_phone_columns']],
    [`Office Phone,Phone\n${CY},${ANN}\n${CY},${BOB}`, 'Phone', ['other_phone_columns']],
    [`Name,Parent Phone\nAnn,${ANN}`, 'Parent Phone', ['someone_elses_number']],
    ['Name,Reach\nAnn,2025550145', 'Reach', ['guessed_column']],
    ['Name,NHS No.\nAnn,202 555 0145', 'NHS No.', ['guessed_column']],
    ['Listed Number\n12025550145', 'Listed Number', ['guessed_column']],
    ...['Opt-out Number', 'Caller Number', 'Cust Contact No', 'Ph #', 'No HP', 'Numero Cel'].map((name) => [
      `Name,${name}\nAnn,12025550145`,
      name,
      [],
    ]),
  ])('is told by the cells of %j', async (content, phoneColumn, codes) => {
    const list = await read(content, { defaultCountry: 'US' });
    expect([list.phoneColumn, list.warnings.map(({ code }) => code)]).toEqual([phoneColumn, codes]);
  });

  it.each([
    `Reach,Doctor's Phone\n${ANN},${BOB}`,
    `Name,Emergency Phone\nAnn,${ANN}`,
    `Phone,Reach\n${CY},${ANN}\n${CY},${BOB}`,
    'Telefon,Erreichbar\n+4930123456,+491713920045',
    'Name,Patient #\nAnn,2025550145',
    'Name,Mitgliedsnummer\nAnn,2025550145',
    'Name,ICE Phone\nAnn,2025550145',
    `From,To,Body\n${ANN},${CY},STOP\n${BOB},${CY},STOP`,
    `Name,Work Phone,Text\nAnn,${ANN},${BOB}`,
    `Name,Mobile,Work Phone\nAnn,${CY},${ANN}\nBob,${CY},${BOB}`,
    `Name,Emergency phone,,Class\n,Home,Mobile,\nAnn,,${ANN},x`,
    `Name,Emergency contact,,Student\n,Name,Phone,Email\nAnn,Mum,${ANN},x`,
  ])('is not taken on trust in %j', async (content) => {
    expect(await refusal(content, { defaultCountry: 'US' })).toMatch(/^invalid phoneColumn/);
  });

  it('is asked for when an empty rival has numbers far down', async () => {
    const content = `Mobile,Work Phone\n${`${ANN},\n${BOB},\n`.repeat(200)},${CY}`;
    expect(await refusal(content)).toMatch(/"Mobile" and "Work Phone"/);
  });

  it('stays the named one when it is empty', async () => {
    expect((await read(`Name,Phone,Referrer\nAnn,,${BOB}`)).phones).toEqual(['']);
  });

  it('lists the columns when none fits', async () => {
    expect(await refusal('Title\nname,email\nAnn,a@example.com')).toMatch(
      /^invalid phoneColumn: No column .*"name" and "email"/,
    );
    expect(await refusal(`name,phone\nAnn,${ANN}`, { phoneColumn: 'cell' })).toMatch(
      /^invalid phoneColumn: There is no column "cell".*"name" and "phone"/,
    );
  });
});

describe('the header', () => {
  it.each([
    'Phone list',
    'Mobile customers,,',
    'Exported,2026-12-21 10:30',
    'To,Marketing\nFrom,Sales\n',
    `Questions? Call,${CY}\n`,
  ])('is found below the title %j', async (title) => {
    for (const name of ['Phone', 'Reach']) {
      const list = await read(`${title}\n${name},Name,City\n${ANN},Ann,Oslo\n${BOB},Bob,Rome`);
      expect(list).toMatchObject({ columns: [name, 'Name', 'City'], phones: [ANN, BOB] });
    }
  });

  it.each([
    [`${ANN}\n${BOB}`, [ANN, BOB]],
    ['12025550145\n(202) 555-0146', ['12025550145', '(202) 555-0146']],
    [`12345\n${ANN}`, ['12345', ANN]],
    [`+1202555O145\n${ANN}`, ['+1202555O145', ANN]],
    [`n/a\n${ANN}`, ['n/a', ANN]],
    [`Bob,\nAnn,${ANN}`, ['', ANN]],
    [`${ANN},Mobile\n${BOB},Mobile`, [ANN, BOB]],
    [`Mobile customers\n${ANN},Ann\n${BOB},Bob`, [ANN, BOB]],
    [`Guests\n\nAnn,${ANN}`, [ANN]],
  ])('is absent from %j, and no row is lost', async (content, phones) => {
    const list = await read(content);
    expect(list).toMatchObject({ phoneColumn: expect.stringMatching(/^Column [AB]$/), phones });
  });

  it.each([
    [`phone\nno phone\n${ANN}`, ['no phone', ANN]],
    [`Phone list\nPhone\n${ANN}`, [ANN]],
    [`Guest,Reach\nBob,ask Ann\nAnn,${ANN}`, ['ask Ann', ANN]],
    [`Mobile number\n${ANN},Ann`, [ANN]],
    ['phone,name\n', []],
  ])('is told from the rows around it in %j', async (content, phones) => {
    expect((await read(content)).phones).toEqual(phones);
  });

  it('is the row with the wanted columns when nothing else tells', async () => {
    const list = await read(`Made by,Sales\nGuest,Reach\nAnn,${ANN}`, { variables: ['guest'] });
    expect(list).toMatchObject({ columns: ['Guest', 'Reach'], phones: [ANN] });
  });

  it('is refused below recipients, who would be lost', async () => {
    expect(await refusal(`${ANN},Ann\nphone,name\n${BOB},Bob`)).toMatch(/Row 1 .* above the header in row 2/);
  });
});

describe('other columns', () => {
  it('are found whatever their case and spacing', async () => {
    const list = await read(`,phone, First Name ,,City\n,${ANN},Ann,x,Oslo`);
    expect(list.columns).toEqual(['phone', 'First Name', 'Column D', 'City']);
    expect(['first_name', 'CITY', 'age'].map((name) => list.findColumn(name))).toEqual([1, 3, undefined]);
  });

  it('must exist for variables', async () => {
    const content = `phone,First Name\n${ANN},#N/A`;
    const { rows } = await read(content, { variables: ['first_name'] });
    expect(rows[0].problem).toMatch(/#N\/A/);
    expect(await refusal(content, { variables: ['firstName', 'city', 'due'] })).toMatch(
      /^invalid text: .*variables "city" and "due".*"phone" and "First Name".*correct the name/,
    );
  });

  it('may share a name until it is used', async () => {
    const content = `phone,Note,note\n${ANN},a,b`;
    const list = await read(content);
    expect(() => list.findColumn('note')).toThrow(/Columns B and C have the same name/);
    expect(await refusal(content, { variables: ['note'] })).toMatch(/^invalid file: Columns B and C/);
    expect(await refusal(`phone,Phone\n${ANN},${BOB}`)).toMatch(/^invalid file: Columns A and B/);
  });

  it('spoil a row with a spreadsheet error only when they are used', async () => {
    const content = `phone,name,score\n${ANN},#N/A,1\n${BOB},#1 fan,#DIV/0!`;
    const { rows } = await read(content, { variables: ['name'] });
    expect(rows.map((row) => row.problem)).toEqual([expect.stringMatching(/"name".*#N\/A/), undefined]);
  });
});
